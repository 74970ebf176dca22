/** Decides when long work yields to the event loop. A *slice* is the work between two yields. */
import { nextTurn } from "./next_turn.ts";

/** How long a slice lasts. A yield costs up to 0.2 ms, which is 3% of a slice. */
const SLICE_MILLISECONDS = 7;
/** A job with less work than this never yields. Work is counted in bytes. */
const SMALL_JOB = 65536;
/** The least work between two checks of the clock. */
const MIN_CHECK_INTERVAL = 16384;
/** The most work between two checks of the clock. */
const MAX_CHECK_INTERVAL = 524288;
/** When work goes faster than this, the clock is checked half as often, to reduce overhead. */
const QUICK_WORK_PER_MILLISECOND = 800_000;
/** The work in a slice if the clock stands still, as on workerd and under fake timers. */
const FROZEN_CLOCK_SLICE = 2 * 1024 * 1024;

/**
 * The number of yields by all jobs. Each yield starts a new slice for every job. Otherwise each
 * stage of a pipeline would yield again right after the stage before it.
 */
let turnCount = 0;
let lastTurnAt = 0;

function countTurn(): void {
  turnCount++;
  lastTurnAt = performance.now();
}

/** Keeps a long job from blocking the event loop, even if its source and sink are always ready. */
export class Pace {
  /** The work left until the next check of the clock. */
  #left = SMALL_JOB;
  #checkInterval = MIN_CHECK_INTERVAL;
  /** The work done since `performance.now()` last changed. */
  #workAtSameTime = 0;
  #checkedAt = 0;
  #sliceStart = 0;
  #turnsSeen = -1;

  /** Counts work, in bytes. If it is time to yield, returns a promise that never rejects. */
  spend(work: number): Promise<void> | undefined {
    return (this.#left -= work) > 0 ? undefined : this.#checkClock();
  }

  #checkClock(): Promise<void> | undefined {
    const now = performance.now();
    if (this.#turnsSeen !== turnCount) {
      this.#sliceStart = this.#turnsSeen < 0 ? now : lastTurnAt;
      this.#turnsSeen = turnCount;
    }
    const work = this.#checkInterval - this.#left;
    this.#workAtSameTime = now === this.#checkedAt ? this.#workAtSameTime + work : 0;
    const isQuick = Math.abs(now - this.#checkedAt) * QUICK_WORK_PER_MILLISECOND < work;
    this.#left = this.#checkInterval = isQuick
      ? Math.min(this.#checkInterval * 2, MAX_CHECK_INTERVAL)
      : MIN_CHECK_INTERVAL;
    this.#checkedAt = now;
    // Use `abs`, because the clock may jump back when a test starts to fake it.
    const elapsed = Math.abs(now - this.#sliceStart);
    if (elapsed < SLICE_MILLISECONDS && this.#workAtSameTime < FROZEN_CLOCK_SLICE) return undefined;
    this.#workAtSameTime = 0;
    return nextTurn().then(countTurn);
  }
}
