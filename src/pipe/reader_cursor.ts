import { PIECE_SIZE } from "../bytes/piece_size.ts";
import type { Cursor, Step } from "../io/source.ts";
import type { Channel } from "./channel.ts";
import type { ReadingEnd, ReadResult } from "./types.ts";

/** Opens the reading end of `channel` as a source, whose bytes are used where they lie. */
export function readerCursor(reader: ReadingEnd, channel: Channel): Cursor {
  let lent = -1;
  let waiting: AbortController | undefined;
  let isWaiting = false;
  // Bytes that an earlier user examined and left are new to this one.
  channel.examined = 0;

  const giveBack = (): void => {
    if (lent >= 0) reader.advance(lent, lent);
    lent = -1;
  };
  const accept = ({ buffer, isCompleted }: ReadResult): Step => {
    lent = Math.min(buffer.length, PIECE_SIZE);
    return { done: isCompleted && buffer.length === 0, value: buffer.subarray(0, lent) };
  };
  return {
    next() {
      giveBack();
      const result = reader.tryRead();
      if (result) return accept(result);
      waiting ??= new AbortController();
      isWaiting = true;
      return reader.read({ signal: waiting.signal }).then((result) => {
        if (!isWaiting) return { done: true };
        isWaiting = false;
        return accept(result);
      });
    },
    cancel: (reason) => reader.cancel(reason),
    release(unread, isLastUnused) {
      if (isLastUnused) lent = Math.min(lent, 0);
      // A read that has resolved holds the buffer, though its result has not come here yet.
      if (isWaiting && channel.queue.pinned) lent = 0;
      isWaiting = false;
      waiting?.abort();
      const copy = unread?.slice();
      giveBack();
      if (!copy?.length || channel.aborted || channel.canceled) return;
      channel.queue.unshift(copy);
      channel.published += copy.length;
      channel.examined = 0;
    },
  };
}
