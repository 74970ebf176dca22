import { denoVersion } from "../../bytes/runtime.ts";
import { denoResourceOf, hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { writerSink } from "./web_stream.ts";

const BUFFER_SIZE = 65536;

function isResourceStream(stream: object): boolean {
  return denoVersion()?.startsWith("2.9.") === true && !!denoResourceOf(stream);
}

/**
 * Flushes the buffer of a file's stream. Deno has no call for that, but flushes before it writes a
 * large chunk. So this writes a large chunk and detaches it at once, which leaves nothing of it to
 * write. That depends on the order of Deno's internal steps, so it is done only on Deno 2.9.
 */
export async function flushFileStream(
  stream: WritableStream,
  writer: WritableStreamDefaultWriter,
): Promise<void> {
  if (!isResourceStream(stream)) return;
  await writer.write(new Uint8Array(0));
  // The streams of connections and children count chunks, and have no buffer.
  if (writer.desiredSize !== BUFFER_SIZE) return;
  const buffer = new ArrayBuffer(BUFFER_SIZE);
  const written = writer.write(new Uint8Array(buffer));
  structuredClone(buffer, { transfer: [buffer] });
  await written;
}

/**
 * The `writable` of a `Deno.FsFile`. It buffers up to 64 KiB, drops that buffer on an abort, and
 * hides an error in writing it on `close`.
 */
export const denoFileStreamSink: SinkAdapter<WritableStream> = {
  matches: (value) => hasMethods(value, "getWriter") && isResourceStream(value),
  open(stream) {
    const writer = stream.getWriter();
    const flush = (): Promise<void> => flushFileStream(stream, writer);
    return { ...writerSink(writer), flush, close: () => flush().then(() => writer.close()) };
  },
};
