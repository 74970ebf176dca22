import type { BytePuller } from "../io/byte_puller.ts";
import type { Channel } from "./channel.ts";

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
