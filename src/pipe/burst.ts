import { afterMicrotasks } from "../bytes/next_turn.ts";
import type { Channel } from "./channel.ts";

const MAX_SMALL_WRITE = 1024;
const BATCH_SIZE = 16384;
/** The small writes in a row that begin a burst. */
const FIRST_STREAK = 256;
const LONGEST_STREAK = 65536;

/**
 * Waking a reader costs several small writes. So in a long run of those it is woken once a batch,
 * and for the rest when the writer has gone idle. A writer that turns out to wait between its
 * writes, perhaps for an answer, must run twice as long before that is tried again.
 */
export class Burst {
  #channel: Channel;
  #streak = 0;
  #needed = FIRST_STREAK;
  /** The batches begun since the writer was last idle. */
  #batches = 0;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Notes a write that was taken at once, and returns the size of the batch that may follow it. */
  after(size: number): number {
    if (size === 0 || size > MAX_SMALL_WRITE) return this.#streak = 0;
    if (++this.#streak < this.#needed) return 0;
    if (this.#batches++ === 0) afterMicrotasks().then(() => this.#end());
    const { pauseThreshold, published, examined } = this.#channel;
    return Math.max(0, Math.min(BATCH_SIZE, pauseThreshold - (published - examined)));
  }

  #end(): void {
    const wasWorthIt = this.#batches > 1;
    this.#needed = wasWorthIt ? FIRST_STREAK : Math.min(this.#needed * 2, LONGEST_STREAK);
    if (!wasWorthIt) this.#streak = 0;
    this.#batches = 0;
    this.#channel.endBatch();
  }
}
