/** The web-stream faces of a pipe's two ends. */
import { type ByteStreamOutlet, createByteStream } from "../bytes/byte_stream.ts";
import { abortError, onStreamAbort } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { channelOf } from "./channel.ts";
import type { PipeReader } from "./pipe_reader.ts";
import type { PipeWriter } from "./pipe_writer.ts";

/** What one pull of a stream costs, as so many bytes. */
const PULL_COST = 256;

/** What a layer above the pipe throws when the reader has cancelled with `reason`. */
export function cancelReason(reason: unknown): unknown {
  return reason ?? abortError("The pipe's reader was cancelled");
}

/**
 * Shows `reader` as a byte stream. `start` runs at the first pull, so a producer can be lazy too,
 * and `end` once the last byte has been copied out.
 */
export function readableFace(
  reader: PipeReader,
  start?: () => void,
  end?: () => void,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const pace = new Pace();
  let sent = 0;
  async function pull(outlet: ByteStreamOutlet): Promise<void> {
    const first = start;
    start = undefined;
    first?.();
    const turn = pace.spend(sent + PULL_COST);
    if (turn) await turn;
    for (;;) {
      const { buffer, isCompleted } = reader.tryRead() ?? await reader.read();
      const count = buffer.length > 0 ? outlet.send(buffer) : 0;
      reader.advance(count, count);
      sent = count;
      if (isCompleted && count === buffer.length) {
        end?.();
        return outlet.close();
      }
      if (count > 0) return;
    }
  }
  return createByteStream({
    start: (outlet) => channelOf(reader).onStop((reason) => outlet.error(cancelReason(reason))),
    pull,
    cancel: (reason) => reader.cancel(reason),
  });
}

/** Shows `writer` as a `WritableStream`. */
export function writableFace(writer: PipeWriter): WritableStream<Uint8Array> {
  return new WritableStream({
    start(controller): void {
      // A stream calls `abort` only after the write in flight, which may be waiting for a reader.
      onStreamAbort(controller, (reason) => writer.abort(reason));
      // Deferred, because the stop may come from inside the stream's own `abort()`.
      channelOf(writer).onStop((reason) =>
        queueMicrotask(() => controller.error(cancelReason(reason)))
      );
    },
    async write(chunk): Promise<void> {
      try {
        if ((await writer.write(chunk)).isCompleted) throw cancelReason(undefined);
      } catch (error) {
        writer.abort(error);
        throw error;
      }
    },
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
  });
}
