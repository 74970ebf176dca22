import type { BytePuller } from "../io/byte_puller.ts";
import { PIECE_SIZE } from "../bytes/piece_size.ts";
import type { Cursor, Step } from "../io/sources/cursor.ts";
import {
  checkPlainSource,
  discardPlainSource,
  openPlainSource,
} from "../io/sources/plain_source.ts";
import { type Channel, channelOf, isPipeEnd } from "./channel.ts";
import type { PipeReader } from "./pipe_reader.ts";
import type { ReadResult } from "./types.ts";

/** The reader that `source` is, or has as a `Pipe`, whose bytes can be used where they lie. */
function readerOf(source: unknown): PipeReader | undefined {
  const end = ((source as { reader?: unknown } | undefined)?.reader ?? source) as PipeReader;
  return isPipeEnd(end) && "read" in end ? end : undefined;
}

/** Refuses what is not a `ByteSource`, without opening anything. */
export function checkSource(source: unknown): void {
  if (!readerOf(source)) checkPlainSource(source);
}

/** Opens any `ByteSource`. */
export function openSource(source: unknown): Cursor {
  const reader = readerOf(source);
  return reader ? pipeCursor(reader) : openPlainSource(source);
}

/** Stops a `ByteSource` that will never be read. */
export function discardSource(source: unknown, reason: unknown): void {
  const reader = readerOf(source);
  if (reader) reader.cancel(reason);
  else discardPlainSource(source, reason);
}

function pipeCursor(reader: PipeReader): Cursor {
  const channel = channelOf(reader);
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

/** Makes `puller` the writing end of `channel`. */
export function feedFrom(channel: Channel, puller: BytePuller): void {
  const queue = channel.queue;
  let isPulling = false;
  const fail = (reason: unknown): void => channel.abort(reason);
  const pulled = (): void => {
    isPulling = false;
    channel.wakeReader();
  };
  channel.onStop((reason) => puller.cancel(reason, queue.bytes.subarray(queue.start, queue.end)));
  channel.feed = () => {
    if (isPulling) return false;
    const piece = puller.take();
    if (piece) {
      queue.push(piece);
      channel.published += piece.length;
    } else if (puller.isDone) {
      channel.isClosed = channel.hasNewFlush = true;
    } else {
      try {
        isPulling = puller.pull()?.then(pulled, fail) !== undefined;
      } catch (error) {
        fail(error);
      }
    }
    return !isPulling;
  };
}
