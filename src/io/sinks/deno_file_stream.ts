import { denoVersion } from "../../bytes/runtime.ts";
import { denoResourceOf, hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { writerSink } from "./web_stream.ts";

const HELD_BACK = 65536;

function isResourceStream(stream: object): boolean {
  return denoVersion()?.startsWith("2.9.") === true && !!denoResourceOf(stream);
}

/**
 * Makes a file's stream write what it holds back. It has no call for that, but does so ahead of a
 * large chunk, which is emptied in the meantime. That rests on the order of Deno's own steps, so it
 * is done only on the version whose steps are known.
 */
export async function emptyBuffer(
  stream: WritableStream,
  writer: WritableStreamDefaultWriter,
): Promise<void> {
  if (!isResourceStream(stream)) return;
  await writer.write(new Uint8Array(0));
  // The streams of connections and children count chunks, and hold nothing back.
  if (writer.desiredSize !== HELD_BACK) return;
  const buffer = new ArrayBuffer(HELD_BACK);
  const written = writer.write(new Uint8Array(buffer));
  structuredClone(buffer, { transfer: [buffer] });
  await written;
}

/**
 * The `writable` of a `Deno.FsFile`. It holds back 64 KiB, drops that on an abort, and hides a
 * failure to write it on closing.
 */
export const denoFileStreamSink: SinkAdapter<WritableStream> = {
  matches: (value) => hasMethods(value, "getWriter") && isResourceStream(value),
  open(stream) {
    const writer = stream.getWriter();
    const flush = (): Promise<void> => emptyBuffer(stream, writer);
    return { ...writerSink(writer), flush, close: () => flush().then(() => writer.close()) };
  },
};
