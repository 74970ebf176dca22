/**
 * Notices that the other end of a port has died. Deno and browsers have no event for a worker that
 * closes or is terminated, but they do release that worker's Web Locks. So each end holds a lock
 * while its connection is open, and requests the other end's lock. That request is granted when the
 * other end dies.
 */
import { nextTurn } from "../bytes/next_turn.ts";
import { ignore } from "../bytes/settle.ts";

interface Locks {
  request<T>(
    name: string,
    options: { signal?: AbortSignal; ifAvailable?: boolean },
    granted: (lock: unknown) => T,
  ): Promise<T>;
}

/** A dead worker's lock may be freed before its last messages arrive. Wait this long for them. */
const GRACE_MILLISECONDS = 200;

/** Holds this end's lock, and waits for the other end's lock to be freed. */
export class LivenessLock {
  #locks: Locks;
  /** Whether both ends are known to see the same locks. */
  #isSameOrigin: boolean;
  #released = new AbortController();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #sawMessage = false;

  /** Returns `undefined` if the runtime has no Web Locks. */
  static create(isSameOrigin: boolean): LivenessLock | undefined {
    const locks = (globalThis as { navigator?: { locks?: Locks } }).navigator?.locks;
    return locks && new LivenessLock(locks, isSameOrigin);
  }

  private constructor(locks: Locks, isSameOrigin: boolean) {
    this.#locks = locks;
    this.#isSameOrigin = isSameOrigin;
  }

  /** Holds a new lock until `release`. Resolves to its name, or to `""` if the lock is refused. */
  hold(): Promise<string> {
    const { signal } = this.#released;
    return new Promise<string>((resolve, reject) => {
      const name = `sluice-${crypto.randomUUID()}`;
      this.#locks.request(name, {}, async () => {
        resolve(name);
        if (!signal.aborted) await new Promise((end) => signal.addEventListener("abort", end));
      }).catch(reject);
    }).catch(() => "");
  }

  /** Calls `onDeath` once the lock called `name` is free and its holder's messages have stopped. */
  watch(name: string, onDeath: () => void): void {
    this.#waitForDeath(name).then((hasDied) => hasDied && onDeath(), ignore);
  }

  /** Call this for each message, so that `watch` reports no death while messages still arrive. */
  noteMessage(): void {
    this.#sawMessage = true;
  }

  release(): void {
    clearTimeout(this.#timer);
    this.#released.abort();
  }

  async #waitForDeath(name: string): Promise<boolean> {
    const { signal } = this.#released;
    // A lock that is held in another origin looks free here. So if the lock is free from the start,
    // give up watching: the other end may be alive in another origin.
    if (!this.#isSameOrigin && await this.#locks.request(name, { ifAvailable: true }, Boolean)) {
      return false;
    }
    await this.#locks.request(name, { signal }, ignore);
    do {
      if (signal.aborted) return false;
      this.#sawMessage = false;
      await new Promise((resolve) => this.#timer = setTimeout(resolve, GRACE_MILLISECONDS));
      // If this thread was blocked, the timer may fire before the queued messages are delivered.
      await nextTurn();
    } while (this.#sawMessage);
    return true;
  }
}
