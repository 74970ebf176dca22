/** Yielding to the event loop during long work. */
import { nextTurn } from "./next_turn.ts";

/** How long work runs between two yields. One costs up to 0.2 ms, which is 3% of this. */
const SLICE_MILLISECONDS = 7;
/** A job with less work than this never yields. */
const SMALL_JOB = 65536;
/** The least work between two checks of the clock. */
const MIN_STRIDE = 16384;
/** While work is so fast that the checks would slow it, the stride doubles, up to this. */
const MAX_STRIDE = 524288;
const QUICK_WORK_PER_MILLISECOND = 800_000;
/** The work between two yields where the clock stands still: on workerd, and under fake timers. */
const STILL_SLICE = 2 * 1024 * 1024;

/** How often any job has yielded. Each yield starts a new slice for all jobs, so a chain yields once. */
let turnCount = 0;
let lastTurnAt = 0;

function countTurn(): void {
  turnCount++;
  lastTurnAt = performance.now();
}

/** Keeps one long job from blocking the event loop, even if its source and sink are always ready. */
export class Pace {
  /** The work left until the next check of the clock. */
  #left = SMALL_JOB;
  #stride = MIN_STRIDE;
  /** The work since the clock last moved. */
  #stillWork = 0;
  #checkedAt = 0;
  #sliceStart = 0;
  #turnsSeen = -1;

  /** Counts work, in bytes or the like. When it is time to yield, returns a promise that never rejects. */
  spend(work: number): Promise<void> | undefined {
    return (this.#left -= work) > 0 ? undefined : this.#checkClock();
  }

  #checkClock(): Promise<void> | undefined {
    const now = performance.now();
    if (this.#turnsSeen !== turnCount) {
      this.#sliceStart = this.#turnsSeen < 0 ? now : lastTurnAt;
      this.#turnsSeen = turnCount;
    }
    const work = this.#stride - this.#left;
    this.#stillWork = now === this.#checkedAt ? this.#stillWork + work : 0;
    const isQuick = Math.abs(now - this.#checkedAt) * QUICK_WORK_PER_MILLISECOND < work;
    this.#left = this.#stride = isQuick ? Math.min(this.#stride * 2, MAX_STRIDE) : MIN_STRIDE;
    this.#checkedAt = now;
    // A clock that is faked midway may jump back.
    const elapsed = Math.abs(now - this.#sliceStart);
    if (elapsed < SLICE_MILLISECONDS && this.#stillWork < STILL_SLICE) return undefined;
    this.#stillWork = 0;
    return nextTurn().then(countTurn);
  }
}
