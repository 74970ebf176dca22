/** What every kind of source is turned into, and what an adapter must say to get there. */

/** One result of a {@link Cursor}. */
export interface Step {
  done?: boolean | undefined;
  value?: unknown;
}

/**
 * An opened source: the one shape in which Sluice pulls from anything. A step's bytes are *borrowed*
 * until the next. Whoever meets the end or a failure calls `release`.
 */
export interface Cursor {
  next(): Step | PromiseLike<Step>;
  /** Called at the start and after each step, if nobody else will use the source: it may read on. */
  readAhead?(): void;
  /** Says that reading will fail after this many bytes, so that no more are read ahead. */
  limitTo?(maxBytes: number): void;
  /** Stops the source. Never throws and never waits. */
  cancel(reason: unknown): void;
  /**
   * Lets go of the source without stopping it. One that can take bytes back gets `unread`, and
   * after that its last step too if `isLastUnused`.
   */
  release(unread?: Uint8Array, isLastUnused?: boolean): void;
}

/** Opens a source that lies inside another, as a body does. */
export type Opener = (source: unknown) => Cursor;

/** One kind of source. Only `open` and `discard` may take anything from it. */
export interface SourceAdapter<T = unknown> {
  matches(value: object): boolean;
  open(source: T, openInner: Opener): Cursor;
  /** Whether reading uses it up. */
  isOneShot(source: T): boolean;
  /** Stops it unread, where opening and cancelling would be wrong or wasteful. */
  discard?(source: T, reason: unknown, openInner: Opener): void;
  /** The number of bytes that it will give, if that is sure. */
  size?(source: T): number | undefined | Promise<number | undefined>;
  /** The number of bytes that it claims to have, where that needs no wait. */
  declaredLength?(source: T): number | undefined;
  /** The media type that it states. */
  type?(source: T): string | null;
  /** If it is a request that a server has received, reads its headers. */
  requestHeaders?(source: T): HeaderLookup | undefined;
}

/** Gives the header with a name, which is in lower case. */
export type HeaderLookup = (name: string) => string | null | undefined;

/** The length that headers state for a body that is not compressed. */
export function contentLength(header: HeaderLookup): number | undefined {
  const length = header("content-length") ?? "";
  const isPlain = /^(identity)?$/i.test(header("content-encoding") ?? "");
  return isPlain && /^\d+$/.test(length) ? Number(length) : undefined;
}

/** The error for a source that would otherwise pass for an empty one. */
export function alreadyRead(what: string, advice = "it can be read only once"): TypeError {
  return new TypeError(`Cannot read ${what} that has already been read: ${advice}`);
}
