/** Giving way to the event loop. */
import { nextTurn } from "./next_turn.ts";

/** A turn costs up to 0.2 ms, so a shorter slice could lose over 3% of the speed. */
const SLICE_MILLISECONDS = 7;
/** The slice when its turn is put off. */
const LONG_SLICE_MILLISECONDS = 250;
/** A job that is smaller than this never takes a turn. */
const SMALL_JOB = 65536;
/** The work between two looks at the clock. */
const MIN_STRIDE = 16384;
/** The stride doubles up to this while work goes so fast that a look would cost a share of it. */
const MAX_STRIDE = 524288;
const QUICK_WORK_PER_MILLISECOND = 800_000;
/** The work that counts as a whole slice where the clock stands still: workerd, and fake timers. */
const STILL_SLICE = 2 * 1024 * 1024;

/** The turns that any job has taken. Each begins a new slice for all, so a chain of jobs pays once. */
let turnCount = 0;
let lastTurnAt = 0;
/** When the next turn was last put off. That lapses, since the job that asked may be long over. */
let putOffAt = -Infinity;

/** Makes the current slice a long one, for all jobs, because a turn would do harm. */
export function putOffTurn(): void {
  putOffAt = performance.now();
}

function countTurn(): void {
  turnCount++;
  putOffAt = -Infinity;
  lastTurnAt = performance.now();
}

/** Keeps one long job from holding up the event loop, though its source and sink never wait. */
export class Pace {
  /** The work left until the next look at the clock. */
  #left = SMALL_JOB;
  #stride = MIN_STRIDE;
  /** The work since the clock last moved. */
  #stillWork = 0;
  #lookedAt = 0;
  #sliceStart = 0;
  #turnsSeen = -1;

  /** Counts work, in bytes or their like. Returns a promise, which never rejects, to give way by. */
  spend(work: number): Promise<void> | undefined {
    return (this.#left -= work) > 0 ? undefined : this.#look();
  }

  #look(): Promise<void> | undefined {
    const now = performance.now();
    if (this.#turnsSeen !== turnCount) {
      this.#sliceStart = this.#turnsSeen < 0 ? now : lastTurnAt;
      this.#turnsSeen = turnCount;
    }
    const work = this.#stride - this.#left;
    this.#stillWork = now === this.#lookedAt ? this.#stillWork + work : 0;
    const isQuick = Math.abs(now - this.#lookedAt) * QUICK_WORK_PER_MILLISECOND < work;
    this.#left = this.#stride = isQuick ? Math.min(this.#stride * 2, MAX_STRIDE) : MIN_STRIDE;
    this.#lookedAt = now;
    // A clock that is faked midway may jump back.
    const elapsed = Math.abs(now - this.#sliceStart);
    const isPutOff = Math.abs(now - putOffAt) < LONG_SLICE_MILLISECONDS;
    const slice = isPutOff ? LONG_SLICE_MILLISECONDS : SLICE_MILLISECONDS;
    if (elapsed < slice && this.#stillWork < STILL_SLICE) return undefined;
    this.#stillWork = 0;
    return nextTurn().then(countTurn);
  }
}
