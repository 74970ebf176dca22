/**
 * Notices that the other end of a port has died. Deno and browsers have no event for a worker that
 * closes or is terminated, but they do release its Web Locks. So each end holds a lock while its
 * connection is open, and waits for the lock of the other end.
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

/** A lock can be granted before the last messages arrive. They have this long to do so. */
const GRACE_MILLISECONDS = 200;

/** This end's lock, and its watch on the other end's. */
export class LifeLock {
  #locks: Locks;
  #isShared: boolean;
  #released = new AbortController();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #hasHeard = false;

  /** Makes one, if the runtime has Web Locks. `isShared`: both ends are sure to see the same locks. */
  static create(isShared: boolean): LifeLock | undefined {
    const locks = (globalThis as { navigator?: { locks?: Locks } }).navigator?.locks;
    return locks && new LifeLock(locks, isShared);
  }

  private constructor(locks: Locks, isShared: boolean) {
    this.#locks = locks;
    this.#isShared = isShared;
  }

  /** Takes a lock until `release`. Resolves to its name, or to `""` if locks are refused here. */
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

  /** Notes that a message has arrived. */
  heard(): void {
    this.#hasHeard = true;
  }

  release(): void {
    clearTimeout(this.#timer);
    this.#released.abort();
  }

  async #waitForDeath(name: string): Promise<boolean> {
    const { signal } = this.#released;
    // A lock that is held in another origin is always free in this one.
    if (!this.#isShared && await this.#locks.request(name, { ifAvailable: true }, Boolean)) {
      return false;
    }
    await this.#locks.request(name, { signal }, ignore);
    do {
      if (signal.aborted) return false;
      this.#hasHeard = false;
      await new Promise((resolve) => this.#timer = setTimeout(resolve, GRACE_MILLISECONDS));
      // After a stall, the timer may run ahead of messages that are waiting.
      await nextTurn();
    } while (this.#hasHeard);
    return true;
  }
}
