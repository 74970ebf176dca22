import { detach, ignore } from "../../bytes/settle.ts";
import { alreadyRead, type Cursor, type SourceAdapter, type Step } from "../cursor.ts";
import { hearLastError, hearUntilClosed, type NodeStream } from "../node_errors.ts";

/** The part of a Node `Readable` that Sluice uses. */
export interface NodeReadable extends NodeStream {
  listenerCount(event: string): number;
  read(): unknown;
  resume(): unknown;
  destroy(): unknown;
  readonly readableEnded?: boolean;
  /** All that the streams of `readable-stream` 2 and 3, which many packages still give, say of their end. */
  readonly _readableState?: { endEmitted?: unknown };
  /** HTTP/2 shows a request that is cut off as one that has ended, but for this. */
  readonly aborted?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableFlowing: boolean | null;
}

/** A stream that waits for its turn. */
interface Reservation {
  failure?: unknown;
  wasUntouched: boolean;
  end(): void;
}

const CHANGES = ["readable", "end", "close"];

const reservations = /* @__PURE__ */ new WeakMap<object, Reservation>();

/** Whether `value` is a Node `Readable`. Look-alikes with other insides are taken as iterables. */
export function isNodeReadable(value: object): value is NodeReadable {
  const stream = value as NodeReadable & { iterator?: unknown };
  return typeof stream.destroy === "function" && typeof stream.on === "function" &&
    (typeof stream.iterator === "function" ||
      typeof stream._readableState?.endEmitted === "boolean");
}

function hasEnded(stream: NodeReadable): boolean {
  return stream.readableEnded ?? stream._readableState?.endEmitted === true;
}

/**
 * When a child exits, Node sets its unread output flowing to nobody. A listener for "readable" stops
 * that at once. So would `pause`, but on Deno the stream then may never end.
 */
export function reserveNodeStream(stream: NodeReadable): void {
  if (reservations.has(stream)) return;
  const hold = (): void => {
    if (stream.readableFlowing && stream.listenerCount("data") === 0) stream.on("readable", ignore);
  };
  const onError = (error: unknown): void => void (reservation.failure ??= error);
  const reservation: Reservation = {
    wasUntouched: !stream.readableDidRead,
    end() {
      reservations.delete(stream);
      stream.off?.("resume", hold);
      stream.off?.("readable", ignore);
      stream.off?.("error", onError);
    },
  };
  reservations.set(stream, reservation);
  stream.on("error", onError);
  stream.on("resume", hold);
  hold();
}

/** Whether the content has gone to someone else: all of it, or some while the stream was reserved. */
function wasRead(stream: NodeReadable, reservation: Reservation | undefined): boolean {
  if (stream.readableDidRead === false) return false;
  if (stream.destroyed && !stream.errored && stream.readableDidRead) return true;
  return hasEnded(stream) || (reservation?.wasUntouched === true && !!stream.readableFlowing);
}

/**
 * Opens a Node `Readable`, which `stop` stops. Its own iterator would destroy a socket whose other
 * half is still being written, and can't end a read that waits, which would then take a chunk from
 * the next user.
 */
export function nodeCursor(stream: NodeReadable, stop: () => unknown): Cursor {
  const reservation = reservations.get(stream);
  reservation?.end();
  const isTaken = wasRead(stream, reservation);
  /** An error that the stream has emitted. */
  let failure = reservation?.failure;
  let isReleased = false;
  let wake: () => void = ignore;
  const onChange = (): void => wake();
  const onError = (error: unknown): void => {
    failure ??= error;
    wake();
  };
  const poll = (): Step | undefined => {
    if (isReleased) return { done: true };
    if (isTaken) {
      throw alreadyRead("a stream", "something, such as a body parser, has taken its content");
    }
    const value = stream.destroyed ? null : stream.read();
    if (value !== null) return { value };
    if (failure ?? stream.errored) throw failure ?? stream.errored;
    if (hasEnded(stream) && stream.aborted !== true) return { done: true };
    if (stream.destroyed || hasEnded(stream)) {
      throw new Error("The stream was destroyed before its end");
    }
  };
  const wait = async (): Promise<Step> => {
    for (;;) {
      await new Promise<void>((resolve) => wake = resolve);
      const step = poll();
      if (step) return step;
    }
  };
  const letGo = (): void => {
    isReleased = true;
    for (const event of CHANGES) stream.off?.(event, onChange);
    stream.off?.("error", onError);
    wake();
  };
  stream.on("error", onError);
  for (const event of CHANGES) stream.on(event, onChange);
  return {
    next: () => poll() ?? wait(),
    cancel() {
      letGo();
      if (!stream.destroyed) detach(stop);
      else if (!failure) hearLastError(stream);
    },
    release() {
      if (isReleased) return;
      letGo();
      if (!failure) hearLastError(stream);
    },
  };
}

/** A Node `Readable`. Its failure is an event, and cancelling destroys it. */
export const nodeStreamSource: SourceAdapter<NodeReadable> = {
  matches: isNodeReadable,
  open: (stream) =>
    nodeCursor(stream, () => {
      hearUntilClosed(stream);
      stream.destroy();
    }),
  isOneShot: () => true,
};
