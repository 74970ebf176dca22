/** Calling `write` and `end` on a Node `Writable`, even if other code has wrapped them. */
import { ignore } from "../../bytes/settle.ts";
import type { NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";

/** Called with no argument on success, or with the error. */
export type Callback = (error?: unknown) => void;

/** The part of a Node `Writable` that Sluice uses. */
export interface NodeWritable extends NodeStream {
  write(chunk: Uint8Array, callback?: Callback): unknown;
  end(callback?: Callback): unknown;
  destroy(error?: unknown): unknown;
  /** Express's `compression()` middleware adds this to a response. */
  flush?(): void;
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly writableLength?: number;
  readonly _isStdio?: boolean;
  readonly socket?: unknown;
  readonly req?: { socket?: NodeStream | null };
  readonly _writableState?: { autoDestroy?: boolean; emitClose?: boolean; needDrain: boolean };
}

/**
 * A stream's methods, with reliable callbacks. `write` and `end` call `done` at least once, unless
 * the stream fails or closes.
 */
export interface NodeCalls {
  write(chunk: Uint8Array, done: Callback): unknown;
  end(done: Callback): unknown;
  flush(): void;
  /** Removes the listener that a pending `write` or `end` has added. */
  unlisten(): void;
  /**
   * Whether the stream has a wrapped method and had already ended when `callsFor` was called. A
   * wrapper may not report a write after the end as an error.
   */
  hasEnded: boolean;
}

/** Whether the method was replaced: on `stream`, in a subclass, or on Node's prototype. */
function isWrapped(stream: NodeWritable, name: "write" | "end"): boolean {
  // Node's own methods take a chunk, an encoding and a callback.
  if (stream[name].length < 3) return true;
  // Find the object that defines the method. If a `Proxy` hides it, count the method as wrapped.
  let owner: object = stream;
  while (!Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) ?? { [name]: true };
  // Node's own methods are defined on `Writable` or `OutgoingMessage`, which both define `cork`, or
  // on `Socket`, which defines `connect`.
  return !Object.hasOwn(owner, "cork") && !Object.hasOwn(owner, "connect");
}

/**
 * Makes the {@link NodeCalls} for `stream`. A wrapper, such as a logger or `compression()`, may
 * drop the callback or mistake it for data. So for a wrapped method, completion is detected from
 * the return value and the "drain" and "finish" events.
 */
export function callsFor(stream: NodeWritable): NodeCalls {
  const isResponse = hasMethods(stream, "setHeader");
  // Whether "drain" and "finish" can be relied on. An object that only imitates a stream may emit
  // nothing but "error" and "close".
  const hasEvents = isResponse || hasMethods(stream, "cork");
  const isEndWrapped = hasEvents && isWrapped(stream, "end");
  let writeCallsBack = !hasEvents || !isWrapped(stream, "write");
  let unlisten = ignore;

  function onNext(event: string, done: Callback): void {
    const listener = (): void => (unlisten(), done());
    // Middleware may override `on` to add the listener to a stream of its own. `on` then returns
    // that stream, and the listener must be removed from there.
    const emitter = (stream.on(event, listener) ?? stream) as NodeStream;
    unlisten = () => emitter.off?.(event, listener);
  }

  function writeWrapped(chunk: Uint8Array, done: Callback): void {
    unlisten();
    // If the wrapper turns out to pass the callback on, later writes rely on the callback.
    const callback: Callback = (error) => (writeCallsBack = true, done(error));
    const hasRoom = stream.write(chunk, isResponse ? undefined : callback) !== false;
    const state = stream._writableState;
    // Set `needDrain` so that Node emits "drain" even for a small chunk. Otherwise a flush could
    // not tell when the chunk has been written.
    if (state && stream.writableLength) state.needDrain = true;
    else if (hasRoom || stream.errored) return done(stream.errored);
    onNext("drain", done);
  }

  return {
    write: (chunk, done) => writeCallsBack ? stream.write(chunk, done) : writeWrapped(chunk, done),
    end(done) {
      if (!isEndWrapped) return stream.end(done);
      unlisten();
      onNext("finish", done);
      stream.end();
    },
    flush: () => isResponse ? stream.flush?.() : undefined,
    unlisten: () => unlisten(),
    hasEnded: (isEndWrapped || !writeCallsBack) && !!stream.writableEnded,
  };
}
