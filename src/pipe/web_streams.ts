/** A pipe's two ends as web streams. */
import { type ByteStreamOutlet, createByteStream } from "../bytes/byte_stream.ts";
import { onStreamAbort } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { contentInMemory } from "../io/sources/memory.ts";
import { cancelReason, channelOf } from "./channel.ts";
import type { PipeReader } from "./pipe_reader.ts";
import type { PipeWriter } from "./pipe_writer.ts";

/** `Pace` counts each pull of a stream as this many bytes of work. */
const PULL_COST = 256;

/**
 * Wraps `reader` in a byte stream. `start` is called at the first pull, so that a producer can put
 * off its work until the stream is read.
 */
export function toReadable(
  reader: PipeReader,
  start?: () => void,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const pace = new Pace();
  let sent = 0;
  async function pull(outlet: ByteStreamOutlet): Promise<void> {
    const startOnce = start;
    start = undefined;
    startOnce?.();
    const turn = pace.spend(sent + PULL_COST);
    if (turn) await turn;
    for (;;) {
      const { buffer, isCompleted } = reader.tryRead() ?? await reader.read();
      const count = buffer.length > 0 ? outlet.send(buffer) : 0;
      reader.advance(count, count);
      sent = count;
      if (isCompleted && count === buffer.length) return outlet.close();
      if (count > 0) return;
    }
  }
  return createByteStream({
    start: (outlet) => channelOf(reader).onStop((reason) => outlet.error(cancelReason(reason))),
    pull,
    cancel: (reason) => reader.cancel(reason),
  });
}

/** Wraps `writer` in a `WritableStream` that takes buffers and views of any type. */
export function toWritable(writer: PipeWriter): WritableStream<ArrayBufferLike | ArrayBufferView> {
  return new WritableStream({
    start(controller): void {
      // React to an abort at once. The stream would call `abort` below only after the current write
      // ends, and that write may wait forever.
      onStreamAbort(controller, (reason) => writer.abort(reason));
      // Use a microtask, because the pipe may stop from inside this stream's own `abort()`.
      channelOf(writer).onStop((reason) =>
        queueMicrotask(() => controller.error(cancelReason(reason)))
      );
    },
    async write(chunk): Promise<void> {
      try {
        // The cast is safe, because `writer.write` rejects anything that is not bytes.
        const bytes = (contentInMemory(chunk) ?? chunk) as Uint8Array;
        if ((await writer.write(bytes)).isCompleted) throw cancelReason(undefined);
      } catch (error) {
        writer.abort(error);
        throw error;
      }
    },
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
  });
}
