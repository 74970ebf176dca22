import { PIECE_SIZE } from "../bytes/piece_size.ts";
import { NO_BYTES } from "../bytes/byte_queue.ts";
import type { SourceCursor, Step } from "../io/cursor.ts";
import type { Channel } from "./channel.ts";
import type { ReadResult } from "./types.ts";

/** The methods of a `PipeReader` that its cursor calls. */
interface Reader {
  read(options?: { signal?: AbortSignal }): Promise<ReadResult>;
  tryRead(): ReadResult | undefined;
  advance(consumed: number, examined: number): void;
  cancel(reason?: unknown): void;
}

/** Opens the reading end of `channel` as a source. `next` returns views of the pipe's memory. */
export function readerCursor(reader: Reader, channel: Channel): SourceCursor {
  /** The length of the view that `next` last returned, or -1 once that view is consumed. */
  let lent = -1;
  /** Ends the pending read when the cursor is released. */
  let interrupter: AbortController | undefined;
  let isWaiting = false;
  // Mark all bytes as unexamined, since this cursor has not seen what earlier reads examined.
  channel.unread(NO_BYTES);

  const consumeStep = (): void => {
    if (lent >= 0) reader.advance(lent, lent);
    lent = -1;
  };
  const accept = ({ buffer, isCompleted }: ReadResult): Step => {
    lent = Math.min(buffer.length, PIECE_SIZE);
    return { done: isCompleted && buffer.length === 0, value: buffer.subarray(0, lent) };
  };
  return {
    next() {
      consumeStep();
      const result = reader.tryRead();
      if (result) return accept(result);
      interrupter ??= new AbortController();
      isWaiting = true;
      return reader.read({ signal: interrupter.signal }).then((result) => {
        if (!isWaiting) return { done: true };
        isWaiting = false;
        return accept(result);
      });
    },
    cancel: (reason) => reader.cancel(reason),
    release(unread, isLastUnused) {
      if (isLastUnused) lent = Math.min(lent, 0);
      // A read may have resolved and borrowed the buffer before `accept` could run. If so, have
      // `consumeStep` return the buffer with nothing consumed.
      if (isWaiting && channel.isLentToReader) lent = 0;
      isWaiting = false;
      interrupter?.abort();
      const copy = unread?.slice();
      consumeStep();
      if (copy?.length) channel.unread(copy);
    },
  };
}
