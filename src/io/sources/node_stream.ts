import { FailureLatch } from "../../bytes/failure.ts";
import { detach, ignore } from "../../bytes/settle.ts";
import { alreadyRead, type Cursor, type SourceAdapter, type Step } from "../cursor.ts";
import { ignoreErrors, ignorePendingError, listen, type NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";

/** The part of a Node `Readable` that Sluice uses. */
export interface NodeReadable extends NodeStream {
  listenerCount(event: string): number;
  read(): unknown;
  resume(): unknown;
  destroy(): unknown;
  readonly readableEnded?: boolean;
  /** Streams of `readable-stream` 2 and 3, which many packages still use, show their end only here. */
  readonly _readableState?: { endEmitted?: unknown; ended?: boolean };
  /** An HTTP message that was cut off may still emit "end". It then has this set. */
  readonly aborted?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableFlowing: boolean | null;
}

/** Detects lost data that the stream itself does not report. */
export interface CutCheck {
  /** Called when no data is buffered, and again when `connection` closes. */
  isCut(hasEnded: boolean): boolean;
  connection?: NodeStream | null | undefined;
}

/** The state of a stream between `reserveNodeStream` and its opening. */
interface Reservation {
  failure: FailureLatch;
  wasUntouched: boolean;
  end(): void;
}

const reservations = /* @__PURE__ */ new WeakMap<object, Reservation>();

/** Whether `value` is a Node `Readable`. Imitations with other internals are read as iterables. */
export function isNodeReadable(value: object): value is NodeReadable {
  return hasMethods(value, "destroy", "on") &&
    (hasMethods(value, "iterator") ||
      typeof (value as NodeReadable)._readableState?.endEmitted === "boolean");
}

function hasEnded(stream: NodeReadable): boolean {
  return stream.readableEnded ?? stream._readableState?.endEmitted === true;
}

/**
 * Keeps the data and the error of `stream` until it is opened. When a child process exits, Node
 * resumes its unread output, which is then lost. A "readable" listener stops that at once. So would
 * `pause`, but on Deno the stream then may never end.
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

/** Whether other code has read `stream`: to its end, or in part while it was reserved. */
function wasRead(stream: NodeReadable, reservation: Reservation | undefined): boolean {
  if (stream.readableDidRead === false) return false;
  if (stream.destroyed && !stream.errored && stream.readableDidRead) return true;
  return hasEnded(stream) || (reservation?.wasUntouched === true && !!stream.readableFlowing);
}

/**
 * Opens a Node `Readable`. Cancelling calls `stop`. The stream's own iterator is not used: it would
 * destroy a socket whose other half is still being written, and it can't end a pending read, which
 * would then take a chunk from the next reader.
 */
export function nodeCursor<T extends NodeReadable>(
  stream: T,
  stop: (stream: T) => void,
  check?: CutCheck,
): Cursor {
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
    if (check?.isCut(isEnded)) {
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

/** A Node `Readable`. Its failure is an event, and cancelling destroys it. */
export const nodeStreamSource: SourceAdapter<NodeReadable> = {
  matches: isNodeReadable,
  open: (stream) => nodeCursor(stream, destroy),
  isOneShot: () => true,
};
