import { detach, ignore, isThenable } from "../../bytes/settle.ts";
import { alreadyRead, type SourceAdapter, type SourceCursor, type Step } from "../cursor.ts";

/**
 * The generators that Sluice has used up or stopped. They are recorded here because a generator has
 * no property that tells whether it has finished.
 */
const finished = /* @__PURE__ */ new WeakSet<object>();

/** Whether `source` is an iterable, and not also an async iterable. */
export function isSynchronous(source: object): boolean {
  return Symbol.iterator in source && !(Symbol.asyncIterator in source);
}

/** Opens an iterable whose values may be of any type. */
export function iterableCursor(source: object): SourceCursor {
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
    // A generator may cause this cancel from inside its own `next`. Calling `return` on a running
    // generator throws, so in that case wait for a microtask.
    cancel: () => isRunning ? queueMicrotask(stop) : stop(),
    release: ignore,
  };
}

/** Like `iterableCursor`, but throws for a generator that is used up, which would look empty. */
function generatorCursor(generator: object): SourceCursor {
  const cursor = iterableCursor(generator);
  const finish = (): void => void finished.add(generator);
  const finishIfDone = (step: Step): void => step.done ? finish() : undefined;
  /** The latest step, from which `release` learns whether the generator has finished. */
  let last: Step | PromiseLike<Step> = {};
  return {
    next() {
      if (finished.has(generator)) throw alreadyRead("a generator");
      last = { done: true }; // If `next` throws, the generator is finished.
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
  isRepeatable: (source) => !("next" in source),
};
