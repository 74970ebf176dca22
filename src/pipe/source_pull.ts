import type { BytePuller } from "../io/byte_puller.ts";
import type { Channel } from "./channel.ts";

/**
 * Makes a source the writing end of `channel`. Returns a function that the reader calls for more
 * bytes. The function returns true if it made progress, or false if the reader must wait.
 */
export function pullFromSource(channel: Channel, puller: BytePuller): () => boolean {
  let isPulling = false;
  const fail = (reason: unknown): void => channel.abort(reason);
  const pulled = (): void => {
    isPulling = false;
    channel.notifyReader();
  };
  channel.onStop((reason) => puller.cancel(reason, channel.peek()));
  return () => {
    if (isPulling) return false;
    const piece = puller.take();
    if (piece) {
      channel.append(piece, false);
    } else if (puller.isDone) {
      channel.close();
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
