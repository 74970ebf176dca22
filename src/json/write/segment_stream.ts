import { toChunk } from "../../io/source.ts";
import { onStreamAbort } from "../../bytes/settle.ts";
import { piecesOf } from "./values/source_tasks.ts";
import type { WriterLifecycle } from "./writer_lifecycle.ts";

/** The part of a `JsonWriter` that a segment stream calls. */
interface SegmentWriter {
  segment(part: string | Uint8Array): unknown;
  endBytes(): void;
  endString(): void;
  abort(reason: unknown): void;
}

/** Makes a stream whose chunks become the segments of the value that `json` has just begun. */
export function segmentStream<Chunk>(
  json: SegmentWriter,
  lifecycle: WriterLifecycle,
): WritableStream<Chunk> {
  const { tokens, idle } = lifecycle;
  const segments = tokens.segments!;
  const checkCurrent = (): void => {
    if (tokens.segments !== segments) throw tokens.refuse("use this stream", "its value has ended");
  };
  return new WritableStream({
    start(controller): void {
      // The stream delays `abort` until the current write ends, and that write may wait forever.
      onStreamAbort(controller, (reason) => tokens.segments === segments && json.abort(reason));
      lifecycle.onFailure = (reason) => queueMicrotask(() => controller.error(reason));
    },
    async write(chunk): Promise<void> {
      checkCurrent();
      idle.endWait();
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
      idle.beginWait();
    },
    close(): void {
      checkCurrent();
      // Keep the idle flush on inside a converter, since the writer is still waiting for it.
      if (lifecycle.runner.callCount === 0) idle.stop();
      if (segments.kind === "bytes") json.endBytes();
      else json.endString();
    },
    abort(reason): void {
      if (tokens.segments === segments) json.abort(reason);
    },
  });
}
