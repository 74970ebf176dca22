import { ignore } from "../../bytes/settle.ts";
import { hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { type BunSink, bunSink } from "./bun_writer.ts";
import { lazyFileSink } from "./lazy_file.ts";

interface BunFile {
  readonly name?: string;
  write(content: string): Promise<unknown>;
  stat(): Promise<{ isFile(): boolean }>;
  writer(): BunSink;
}

/**
 * Empties a regular file. Skips a pipe or a device, because its reader would take the empty write
 * for the end of the file.
 */
async function truncate(file: BunFile): Promise<void> {
  const stats = await file.stat().catch(ignore);
  if (!stats || stats.isFile()) await file.write("");
}

/**
 * `Bun.file(path)` or `Bun.stdout`. Bun's `writer()` overwrites a file without truncating it, so a
 * file with a path is truncated first. The writer is closed even with `preventClose`, because
 * Sluice made the writer.
 */
export const bunFileSink: SinkAdapter<BunFile> = {
  matches: (value) => hasMethods(value, "writer", "exists"),
  open(file) {
    // Truncate only a local file with a path. An S3 file also has a `name`, but unlike a local file
    // it has `presign`.
    if (typeof file.name === "string" && !("presign" in file)) {
      return lazyFileSink(() => truncate(file).then(() => bunSink(file.writer())));
    }
    const sink = bunSink(file.writer());
    return { ...sink, finish: sink.close };
  },
};
