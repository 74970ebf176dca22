/** Giving way to the event loop. */

const SLICE_MILLISECONDS = 4;
/** The work between two looks at the clock. A job that is smaller never takes a turn. */
const LOOK_EVERY = 65536;
/** The work that counts as a whole slice where the clock stands still. */
const MAX_SLICE = 4 * 1024 * 1024;

/** Resolves in a later turn of the event loop. It uses no timer, which may be slowed or faked. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/** Keeps one long job from holding up the event loop, though its source and sink never wait. */
export class Pace {
  #work = 0;
  #lookAt = LOOK_EVERY;
  #since: number | undefined = undefined;

  /** Counts work, in bytes or their like. Returns a promise, which never rejects, to give way by. */
  spend(work: number): Promise<void> | undefined {
    if ((this.#work += work) < this.#lookAt) return undefined;
    this.#lookAt = this.#work + LOOK_EVERY;
    const now = performance.now();
    if (now - (this.#since ??= now) < SLICE_MILLISECONDS && this.#work < MAX_SLICE) {
      return undefined;
    }
    this.#work = 0;
    this.#lookAt = LOOK_EVERY;
    return nextTurn().then(() => void (this.#since = performance.now()));
  }
}
