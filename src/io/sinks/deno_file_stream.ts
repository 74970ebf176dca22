import { denoVersion } from "../../bytes/runtime.ts";
import { denoResourceOf, hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { writerSink } from "./web_stream.ts";

const BUFFER_SIZE = 65536;

function mayBeDenoFileStream(stream: object): boolean {
  return denoVersion()?.startsWith("2.9.") === true && !!denoResourceOf(stream);
}

/**
 * Flushes the buffer of a Deno file's `writable`. Deno has no call for that, but it does flush
 * before writing a large chunk. So this function writes a large chunk and at once detaches the
 * chunk's `ArrayBuffer`: Deno flushes, and then finds the chunk empty. The trick depends on the
 * order of Deno's internal steps, so it is used only on Deno 2.9.
 */
export async function flushFileStream(
  stream: WritableStream,
  writer: WritableStreamDefaultWriter,
): Promise<void> {
  if (!mayBeDenoFileStream(stream)) return;
  await writer.write(new Uint8Array(0));
  // Skip the stream of a socket or a child process, which has no buffer to flush. Only a file's
  // stream has this `desiredSize`.
  if (writer.desiredSize !== BUFFER_SIZE) return;
  const buffer = new ArrayBuffer(BUFFER_SIZE);
  const written = writer.write(new Uint8Array(buffer));
  structuredClone(buffer, { transfer: [buffer] });
  await written;
}

/**
 * The `writable` of a `Deno.FsFile`. That stream buffers up to 64 KiB, and an abort drops those
 * bytes. Its `close` does not report a failure to write them, so this sink flushes before it
 * closes.
 */
export const denoFileStreamSink: SinkAdapter<WritableStream> = {
  matches: (value) => hasMethods(value, "getWriter") && mayBeDenoFileStream(value),
  open(stream) {
    const writer = stream.getWriter();
    const flush = (): Promise<void> => flushFileStream(stream, writer);
    return { ...writerSink(writer), flush, close: () => flush().then(() => writer.close()) };
  },
};
