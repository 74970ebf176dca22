import { detach, ignore } from "./settle.ts";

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

interface NodeReadable extends AsyncIterable<unknown> {
  on(event: "error", listener: () => void): unknown;
  destroy(): unknown;
  iterator(options: { destroyOnReturn: boolean }): AsyncIterator<unknown>;
  socket?: unknown;
  method?: unknown;
}

/** Whether `value` is a web stream, of any realm. */
export function isStream(value: unknown): value is ReadableStream {
  return typeof (value as ReadableStream | undefined)?.getReader === "function";
}

/** Whether `value` is a Node `Readable`. */
export function isNodeReadable(value: object): value is NodeReadable {
  const stream = value as NodeReadable;
  return typeof stream.iterator === "function" && typeof stream.destroy === "function" &&
    typeof stream.on === "function";
}

/** Opens a web stream, a Node stream or an iterable. */
export function openCursor(source: object): Cursor {
  if (isStream(source)) return streamCursor(source);
  if (isNodeReadable(source)) return nodeCursor(source);
  const iterator = Symbol.asyncIterator in source
    ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (source as Iterable<unknown>)[Symbol.iterator]();
  return {
    next: () => iterator.next(),
    cancel: () => detach(() => iterator.return?.()),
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

// Node's own iterator would destroy a socket whose other half is still being written, and its
// `return` queues behind a read that may never end.
function nodeCursor(stream: NodeReadable): Cursor {
  stream.on("error", ignore);
  const iterator = stream.iterator({ destroyOnReturn: false });
  const release = (): void => detach(() => iterator.return?.());
  return {
    next: () => iterator.next(),
    cancel() {
      release();
      detach(() => {
        // As in Node's iterator, a server's request gives up its socket, so it can be answered.
        if (typeof stream.method === "string" && "complete" in stream) stream.socket = null;
        stream.destroy();
      });
    },
    release,
  };
}
