import { isNodeReadable, nodeCursor } from "./node_cursor.ts";
import { detach, ignore } from "../../bytes/settle.ts";

/** One result of a {@link Cursor}. */
export interface Step {
  done?: boolean | undefined;
  value?: unknown;
}

/** An opened stream or iterable: the one shape in which Sluice pulls from anything. */
export interface Cursor {
  next(): Step | PromiseLike<Step>;
  /** Stops the source. Never throws and never waits. */
  cancel(reason: unknown): void;
  /**
   * Lets go of the source without stopping it. One that can take bytes back gets `unread`, and
   * after that its last step too if `isLastUnused`.
   */
  release(unread?: Uint8Array, isLastUnused?: boolean): void;
}

/** Whether `value` is a web stream, of any realm. */
export function isStream(value: unknown): value is ReadableStream {
  return typeof (value as ReadableStream | undefined)?.getReader === "function";
}

/** Whether `source` is an iterable that `openCursor` can read with no wait. */
export function isSynchronous(source: object): boolean {
  return Symbol.iterator in source && !(Symbol.asyncIterator in source);
}

/** Opens a web stream, a Node stream or an iterable. */
export function openCursor(source: object): Cursor {
  if (isStream(source)) return streamCursor(source);
  if (isNodeReadable(source)) return nodeCursor(source);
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
    // A generator that brings about its own cancel can't return while it runs.
    cancel: () => isRunning ? queueMicrotask(stop) : stop(),
    release: ignore,
  };
}

// Uses a reader, because not every browser can iterate a stream.
function streamCursor(stream: ReadableStream): Cursor {
  const reader = stream.getReader();
  const release = (): void => detach(() => reader.releaseLock());
  return {
    next: () => reader.read(),
    cancel(reason) {
      detach(() => reader.cancel(reason));
      release();
    },
    release,
  };
}
