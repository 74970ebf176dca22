import { toChunk } from "../../io/source.ts";
import { onStreamAbort } from "../../bytes/settle.ts";
import { piecesOf } from "./values/content_task.ts";
import type { WriterLifecycle } from "./writer_lifecycle.ts";

/**
 * The methods of `JsonWriter` that the stream calls. It goes through these public methods so that a
 * subclass that overrides them sees the stream's writes.
 */
interface SegmentWriter {
  segment(part: string | Uint8Array): void;
  endBytes(): void;
  endString(): void;
  abort(reason: unknown): void;
}

/** Makes a stream whose chunks become the segments of the string that has just begun. */
export function segmentStream<Chunk>(
  json: SegmentWriter,
  lifecycle: WriterLifecycle,
): WritableStream<Chunk> {
  const { tokens, waitFlush } = lifecycle;
  const segments = tokens.segments!;
  const checkCurrent = (): void => {
    if (tokens.segments !== segments) throw tokens.refuse("use this stream", "its value has ended");
  };
  const abort = (reason: unknown): void => {
    if (tokens.segments === segments) json.abort(reason);
  };
  return new WritableStream({
    start(controller): void {
      // Listen for an abort directly. A `WritableStream` calls its sink's `abort` only after the
      // current write ends, and that write may wait forever.
      onStreamAbort(controller, abort);
      lifecycle.onFailure = (reason) => queueMicrotask(() => controller.error(reason));
    },
    async write(chunk): Promise<void> {
      checkCurrent();
      waitFlush.endWait();
      try {
        for (const piece of piecesOf(toChunk(chunk))) {
          json.segment(piece);
          const pause = lifecycle.pause();
          if (pause) await pause;
        }
      } catch (error) {
        json.abort(error);
        throw error;
      }
      waitFlush.beginWait();
    },
    close(): void {
      checkCurrent();
      // Stop the timed flushes, unless a converter (a `writeJson` method) is using this stream. In
      // that case the writer is still waiting for the converter.
      if (lifecycle.runner.callCount === 0) waitFlush.stop();
      if (segments.kind === "Bytes") json.endBytes();
      else json.endString();
    },
    abort,
  });
}
