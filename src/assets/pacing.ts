/** Giving way to the event loop while frames are read and written. */
import { Pace } from "../bytes/turns.ts";

/** What a frame costs besides its bytes, in the bytes that take as long to hash. */
export const FRAME_WORK = 2048;

/** What it costs to begin and end one request and its answer, in the same measure. */
export const REQUEST_WORK = 16384;

/** A `Pace` for code that is polled and can't await. It comes up short while `isGivingWay`. */
export class PollPace {
  isGivingWay = false;
  #pace = new Pace();
  #wake: () => void;

  /** `wake` is called after each turn that was given. */
  constructor(wake: () => void) {
    this.#wake = wake;
  }

  /** Counts work that has been done. */
  spend(work: number): void {
    const turn = this.#pace.spend(work);
    if (!turn) return;
    this.isGivingWay = true;
    turn.then(() => {
      this.isGivingWay = false;
      this.#wake();
    });
  }
}
