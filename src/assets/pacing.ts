/**
 * Yielding to the event loop while frames are read and written. `Pace` counts work in bytes, so a
 * `_WORK` constant gives a step's cost as the number of bytes that could be hashed in the same
 * time.
 */
import { Pace } from "../bytes/turns.ts";

/** The fixed cost of handling one frame. */
export const FRAME_WORK = 2048;

/** The fixed cost of one request and its answer. */
export const REQUEST_WORK = 16384;

/** A `Pace` for code that is polled and can't await. The caller must pause while `isYielding`. */
export class PollPace {
  isYielding = false;
  #pace = new Pace();
  #wake: () => void;

  /** `wake` is called after each yield to the event loop, when the work may continue. */
  constructor(wake: () => void) {
    this.#wake = wake;
  }

  /** Counts work that has been done. */
  spend(work: number): void {
    const pause = this.#pace.spend(work);
    if (!pause) return;
    this.isYielding = true;
    pause.then(() => {
      this.isYielding = false;
      this.#wake();
    });
  }
}
