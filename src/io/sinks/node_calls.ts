/** Writing to a Node `Writable` and ending it, even when other code has wrapped those two methods. */
import { ignore } from "../../bytes/settle.ts";
import type { NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";

/** Called when a step has succeeded, or with its error. */
export type Callback = (error?: unknown) => void;

/** The part of a Node `Writable` that Sluice uses. */
export interface NodeWritable extends NodeStream {
  write(chunk: Uint8Array, callback?: Callback): unknown;
  end(callback?: Callback): unknown;
  destroy(error?: unknown): unknown;
  /** Added to a response by `compression()`. */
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
 * The calls to make on a stream. Each calls `done` at least once, unless the stream fails or
 * closes.
 */
export interface NodeCalls {
  write(chunk: Uint8Array, done: Callback): unknown;
  end(done: Callback): unknown;
  flush(): void;
  /** Removes any listener that a call has left. */
  unlisten(): void;
  /** Whether the stream had ended before it was opened, which a wrapped method might not report. */
  hasEnded: boolean;
}

/** Whether the method was replaced: on `stream`, by a subclass, or on one of Node's prototypes. */
function isWrapped(stream: NodeWritable, name: "write" | "end"): boolean {
  // Node's own take a chunk, an encoding and a callback.
  if (stream[name].length < 3) return true;
  let owner: object = stream;
  while (!Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) ?? { [name]: true };
  // Node's own belong to `Writable` or `OutgoingMessage`, which have `cork`, or to `Socket`.
  return !Object.hasOwn(owner, "cork") && !Object.hasOwn(owner, "connect");
}

/**
 * The calls for `stream`. A wrapper, such as a logger's or that of `compression()`, may drop a
 * callback or take it for data. So for a wrapped method, the return value and the "drain" and
 * "finish" events are used instead.
 */
export function callsFor(stream: NodeWritable): NodeCalls {
  const isResponse = hasMethods(stream, "setHeader");
  // An object that only imitates a stream may have no events but "error" and "close".
  const hasEvents = isResponse || hasMethods(stream, "cork");
  const isEndWrapped = hasEvents && isWrapped(stream, "end");
  let writeCallsBack = !hasEvents || !isWrapped(stream, "write");
  let unlisten = ignore;

  function onNext(event: string, done: Callback): void {
    const listener = (): void => (unlisten(), done());
    // Middleware may put the listener on a stream of its own, which it then returns.
    const emitter = (stream.on(event, listener) ?? stream) as NodeStream;
    unlisten = () => emitter.off?.(event, listener);
  }

  function writeWrapped(chunk: Uint8Array, done: Callback): void {
    unlisten();
    const callback: Callback = (error) => (writeCallsBack = true, done(error));
    const hasRoom = stream.write(chunk, isResponse ? undefined : callback) !== false;
    const state = stream._writableState;
    // Node emits "drain" only if this is set, and `flush` has to know when the chunk is written.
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
