import { ignore, onAbort } from "../../bytes/settle.ts";
import { Queue } from "../queue.ts";

interface Waiter {
  /** Unset once the call has been aborted. */
  start: (() => void) | undefined;
}

/** Runs a limited number of calls at once. The others wait, first in, first out. */
export class CallLimiter {
  #freeSlots: number;
  #waiters = new Queue<Waiter>();

  constructor(limit: number) {
    this.#freeSlots = limit;
  }

  /** Runs `call` when a slot is free. `signal` ends the wait, but not a call that has started. */
  async run<T>(signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> {
    if (this.#freeSlots > 0) this.#freeSlots--;
    else await this.#wait(signal);
    try {
      signal?.throwIfAborted();
      return await call();
    } finally {
      this.#startNext();
    }
  }

  #wait(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const unlisten = onSharedAbort(signal, (reason) => {
        waiter.start = undefined;
        reject(reason);
      });
      const waiter: Waiter = {
        start() {
          unlisten();
          resolve();
        },
      };
      this.#waiters.push(waiter);
    });
  }

  #startNext(): void {
    for (let waiter; (waiter = this.#waiters.shift());) {
      if (waiter.start) return waiter.start();
    }
    this.#freeSlots++;
  }
}

type AbortListener = (reason: unknown) => void;

const groups = /* @__PURE__ */ new WeakMap<
  AbortSignal,
  { listeners: Set<AbortListener>; unlisten(): void }
>();

/**
 * Like `onAbort`, but all callers share one listener on `signal`. Adding or removing a listener
 * is slow when a signal has many, and Node warns of a leak when it has more than ten.
 */
export function onSharedAbort(
  signal: AbortSignal | undefined,
  listener: AbortListener,
): () => void {
  if (!signal) return ignore;
  if (!groups.has(signal)) {
    const listeners = new Set<AbortListener>();
    const unlisten = onAbort(signal, (reason) => listeners.forEach((each) => each(reason)));
    groups.set(signal, { listeners, unlisten });
  }
  const { listeners, unlisten } = groups.get(signal)!;
  listeners.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size > 0) return;
    groups.delete(signal);
    unlisten();
  };
}
