import { detach, ignore, isThenable } from "../../bytes/settle.ts";
import { alreadyRead, type Cursor, type SourceAdapter, type Step } from "../cursor.ts";

/** The generators that Sluice has finished or stopped. A generator itself can't be asked. */
const finished = /* @__PURE__ */ new WeakSet<object>();

/** Whether `source` is a synchronous iterable. */
export function isSynchronous(source: object): boolean {
  return Symbol.iterator in source && !(Symbol.asyncIterator in source);
}

/** Opens an iterable of anything. */
export function iterableCursor(source: object): Cursor {
  const iterator = Symbol.asyncIterator in source
    ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (source as Iterable<unknown>)[Symbol.iterator]();
  const stop = (): void => detach(() => iterator.return?.());
  let isRunning = false;
  return {
    next() {
      isRunning = true;
      try {
        return iterator.next();
      } finally {
        isRunning = false;
      }
    },
    // A generator may cause its own cancellation, and `return` throws while it is running.
    cancel: () => isRunning ? queueMicrotask(stop) : stop(),
    release: ignore,
  };
}

function generatorCursor(generator: object): Cursor {
  const cursor = iterableCursor(generator);
  const finish = (): void => void finished.add(generator);
  const finishIfDone = (step: Step): void => step.done ? finish() : undefined;
  let last: Step | PromiseLike<Step> = {};
  return {
    next() {
      if (finished.has(generator)) throw alreadyRead("a generator");
      last = { done: true }; // Stays if `next` throws, which finishes the generator.
      return last = cursor.next();
    },
    cancel(reason) {
      finish();
      cursor.cancel(reason);
    },
    release: () => isThenable(last) ? void last.then(finishIfDone, finish) : finishIfDone(last),
  };
}

/** An iterable, synchronous or not. Cancelling calls its iterator's `return`. */
export const iterableSource: SourceAdapter<object> = {
  matches: (value) => Symbol.asyncIterator in value || Symbol.iterator in value,
  open(source) {
    const tag = (source as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
    const isGenerator = tag === "Generator" || tag === "AsyncGenerator";
    return isGenerator ? generatorCursor(source) : iterableCursor(source);
  },
  isOneShot: (source) => "next" in source,
};
