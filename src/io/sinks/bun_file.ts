import { ignore } from "../../bytes/settle.ts";
import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";
import { type BunSink, bunSink } from "./bun_writer.ts";

interface BunFile {
  readonly name?: string;
  write(content: string): Promise<unknown>;
  stat(): Promise<{ isFile(): boolean }>;
  writer(): BunSink;
}

/** Empties a regular file. A pipe or a device is skipped, since its reader would see an end of file. */
async function truncate(file: BunFile): Promise<void> {
  const stats = await file.stat().catch(ignore);
  if (!stats || stats.isFile()) await file.write("");
}

/**
 * `Bun.file(path)` or `Bun.stdout`. Bun's `writer()` overwrites a file without truncating it, so a
 * file with a path is truncated first. The writer is closed even with `preventClose`, because
 * Sluice opened it.
 */
export const bunFileSink: SinkAdapter<BunFile> = {
  matches: (value) => hasMethods(value, "writer", "exists"),
  open(file) {
    // An S3 file has a name too, and is recognized by `presign`.
    const isPath = typeof file.name === "string" && !("presign" in file);
    let opening = isPath ? undefined : Promise.resolve(bunSink(file.writer()));
    const open = (): Promise<Sink> => opening ??= truncate(file).then(() => bunSink(file.writer()));
    const close = async (): Promise<unknown> => (await open()).close();
    return {
      write: async (chunk) => (await open()).write(chunk),
      close,
      finish: close,
      abort: async (reason) => (await opening)?.abort(reason),
      watch: () => ignore,
    };
  },
};
