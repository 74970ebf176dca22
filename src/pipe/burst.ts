import { afterMicrotasks } from "../bytes/next_turn.ts";
import type { Channel } from "./channel.ts";

const MAX_SMALL_WRITE = 1024;
const BATCH_SIZE = 16384;
/** The bounds of `#streakNeeded`: how many small writes in a row start a burst. */
const MIN_STREAK = 256, MAX_STREAK = 65536;

/**
 * Batches a long run of small writes, called a *burst*, because waking the reader costs as much as
 * several writes. In a burst the reader is woken after each batch, and when the writer goes idle.
 *
 * If the writer waits between its writes, perhaps for a reply, batching just adds delay. So if a
 * burst ends within its first batch, the next burst needs twice as many writes to start.
 */
export class Burst {
  #channel: Channel;
  #streak = 0;
  #streakNeeded = MIN_STREAK;
  /** The batches begun since the writer was last idle. */
  #batches = 0;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /**
   * Counts a write that did not have to wait. If the write starts a batch, returns the batch's size
   * limit in bytes. Otherwise returns 0.
   */
  countWrite(size: number): number {
    if (size === 0 || size > MAX_SMALL_WRITE) return this.#streak = 0;
    if (++this.#streak < this.#streakNeeded) return 0;
    if (this.#batches++ === 0) afterMicrotasks().then(() => this.#end());
    return this.#channel.beginBatch(BATCH_SIZE);
  }

  #end(): void {
    const wasWorthIt = this.#batches > 1;
    this.#streakNeeded = wasWorthIt ? MIN_STREAK : Math.min(this.#streakNeeded * 2, MAX_STREAK);
    if (!wasWorthIt) this.#streak = 0;
    this.#batches = 0;
    this.#channel.notifyReader();
  }
}
