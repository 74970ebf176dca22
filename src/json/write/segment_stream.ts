import { toChunk } from "../../io/source.ts";
import { onStreamAbort } from "../../bytes/settle.ts";
import { piecesOf } from "./values/content_task.ts";
import type { WriterLifecycle } from "./writer_lifecycle.ts";

/** Makes a stream whose chunks become the segments of the string that has just begun. */
export function segmentStream<Chunk>(lifecycle: WriterLifecycle): WritableStream<Chunk> {
  const { tokens, waitFlush } = lifecycle;
  const segments = tokens.segments!;
  const checkCurrent = (): void => {
    if (tokens.segments !== segments) throw tokens.refuse("use this stream", "its value has ended");
  };
  const abort = (reason: unknown): void => {
    if (tokens.segments === segments) lifecycle.abort(reason);
  };
  return new WritableStream({
    start(controller): void {
      // The stream delays `abort` until the current write ends, and that write may wait forever.
      onStreamAbort(controller, abort);
      lifecycle.onFailure = (reason) => queueMicrotask(() => controller.error(reason));
    },
    async write(chunk): Promise<void> {
      checkCurrent();
      waitFlush.endWait();
      try {
        for (const piece of piecesOf(toChunk(chunk))) {
          tokens.segment(piece);
          const pause = lifecycle.pause();
          if (pause) await pause;
        }
      } catch (error) {
        lifecycle.abort(error);
        throw error;
      }
      waitFlush.beginWait();
    },
    close(): void {
      checkCurrent();
      // Inside a converter, keep the timer running, since the writer still waits for the converter.
      if (lifecycle.runner.callCount === 0) waitFlush.stop();
      try {
        tokens.endSegments(segments.kind);
      } catch (error) {
        throw lifecycle.abortUnlessRefused(error);
      }
    },
    abort,
  });
}
