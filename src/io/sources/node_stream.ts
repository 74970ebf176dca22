import { FailureLatch } from "../../bytes/failure.ts";
import { detach, ignore } from "../../bytes/settle.ts";
import { alreadyRead, type SourceAdapter, type SourceCursor, type Step } from "../cursor.ts";
import { ignoreErrors, ignorePendingError, listen, type NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";

/** The part of a Node `Readable` that Sluice uses. */
export interface NodeReadable extends NodeStream {
  listenerCount(event: string): number;
  read(): unknown;
  resume(): unknown;
  destroy(): unknown;
  readonly readableEnded?: boolean;
  /** Needed for versions 2 and 3 of the `readable-stream` package, which lack `readableEnded`. */
  readonly _readableState?: { endEmitted?: unknown; ended?: boolean };
  /** Set on an HTTP message that was cut off. Such a message may still emit "end". */
  readonly aborted?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableFlowing: boolean | null;
}

/** Detects lost data that the stream itself does not report. */
export interface TruncationCheck {
  /** Called when no data is buffered, and again when `connection` closes. */
  isTruncated(hasEnded: boolean): boolean;
  connection?: NodeStream | null | undefined;
}

/** The state of a stream between `reserveNodeStream` and its opening. */
interface Reservation {
  failure: FailureLatch;
  /** Whether nothing had been read from the stream when it was reserved. */
  wasUntouched: boolean;
  /** Removes the reservation and its listeners. */
  end(): void;
}

const reservations = /* @__PURE__ */ new WeakMap<object, Reservation>();

/** Whether `value` is a real Node `Readable`. A look-alike is read as a plain iterable. */
export function isNodeReadable(value: object): value is NodeReadable {
  return hasMethods(value, "destroy", "on") &&
    (hasMethods(value, "iterator") ||
      typeof (value as NodeReadable)._readableState?.endEmitted === "boolean");
}

function hasEnded(stream: NodeReadable): boolean {
  return stream.readableEnded ?? stream._readableState?.endEmitted === true;
}

/**
 * Keeps `stream` from losing its data or its error before it is opened. For example, when a child
 * process exits, Node resumes its unread output, which discards the data. A "readable" listener
 * stops that flow. Calling `pause` would stop it too, but on Deno the stream might then never end.
 */
export function reserveNodeStream(stream: NodeReadable): void {
  if (reservations.has(stream)) return;
  const failure = new FailureLatch();
  const stopFlowing = (): void => {
    if (stream.readableFlowing && stream.listenerCount("data") === 0) stream.on("readable", ignore);
  };
  const listeners = [
    listen(stream, ["error"], (error) => failure.fail(error)),
    listen(stream, ["resume"], stopFlowing),
  ];
  reservations.set(stream, {
    failure,
    wasUntouched: !stream.readableDidRead,
    end() {
      reservations.delete(stream);
      for (const unlisten of listeners) unlisten();
      stream.off?.("readable", ignore);
    },
  });
  stopFlowing();
}

/**
 * Whether other code has taken the content of `stream`. That is so if the stream was read to its
 * end, was partly read and then destroyed with no error, or has begun to flow since it was
 * reserved.
 */
function wasRead(stream: NodeReadable, reservation: Reservation | undefined): boolean {
  if (stream.readableDidRead === false) return false;
  if (stream.destroyed && !stream.errored && stream.readableDidRead) return true;
  return hasEnded(stream) || (reservation?.wasUntouched === true && !!stream.readableFlowing);
}

/**
 * Opens a Node `Readable`. Cancelling calls `stop`. The stream's own async iterator is not used,
 * for two reasons. It would destroy a socket that is still being written to. Also, its pending read
 * can't be cancelled, and would take a chunk meant for the stream's next reader.
 */
export function nodeCursor<T extends NodeReadable>(
  stream: T,
  stop: (stream: T) => void,
  check?: TruncationCheck,
): SourceCursor {
  const reservation = reservations.get(stream);
  reservation?.end();
  const isAlreadyRead = wasRead(stream, reservation);
  const failure = reservation?.failure ?? new FailureLatch();
  let isReleased = false;
  let wake: () => void = ignore;
  const listeners = [
    listen(stream, ["error"], (error) => (failure.fail(error), wake())),
    listen(stream, ["readable", "end", "close"], () => wake()),
    listen(check?.connection, ["close"], () => wake()),
  ];
  /** Returns the next step, or `undefined` if the stream has nothing yet. */
  const poll = (): Step | undefined => {
    if (isReleased) return { done: true };
    if (isAlreadyRead) {
      throw alreadyRead("a stream", "something, such as a body parser, has taken its content");
    }
    const value = stream.destroyed ? null : stream.read();
    if (value !== null) return { value };
    failure.throwIfFailed();
    if (stream.errored) throw stream.errored;
    const isEnded = hasEnded(stream);
    if (isEnded ? stream.aborted === true : stream.destroyed) {
      throw new Error("The stream was destroyed before its end");
    }
    if (check?.isTruncated(isEnded)) {
      throw new Error("The body was cut off, or thrown away because it was answered first");
    }
    if (isEnded) return { done: true };
  };
  const wait = async (): Promise<Step> => {
    for (;;) {
      await new Promise<void>((resolve) => wake = resolve);
      const step = poll();
      if (step) return step;
    }
  };
  const release = (): void => {
    if (isReleased) return;
    isReleased = true;
    for (const unlisten of listeners) unlisten();
    wake();
    if (!failure.hasFailed) ignorePendingError(stream);
  };
  return {
    next: () => poll() ?? wait(),
    cancel() {
      release();
      if (!stream.destroyed) detach(() => stop(stream));
    },
    release,
  };
}

/** Destroys `stream`, and ignores the error that it may emit. */
export function destroy(stream: NodeReadable): void {
  ignoreErrors(stream);
  stream.destroy();
}

/** A Node `Readable`. Cancelling destroys it. */
export const nodeStreamSource: SourceAdapter<NodeReadable> = {
  matches: isNodeReadable,
  open: (stream) => nodeCursor(stream, destroy),
};
