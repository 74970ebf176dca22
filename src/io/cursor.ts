/** The interface of an opened source, and of the adapter that opens each kind of source. */

/** One result of a {@link SourceCursor}. */
export interface Step {
  done?: boolean | undefined;
  value?: unknown;
}

/**
 * An opened source of any kind. A step's bytes are *borrowed*: they are valid until the next call
 * of `next`. The caller must call `release` after the last step or a failure.
 */
export interface SourceCursor {
  next(): Step | PromiseLike<Step>;
  /**
   * Lets the source read its next chunk early. `BytePuller` calls this at the start and after each
   * step. It does not with `preventCancel`, because bytes that were read ahead would be lost to the
   * source's next reader.
   */
  readAhead?(): void;
  /**
   * Tells the source not to read ahead past `maxBytes` bytes, since the caller would refuse the
   * rest.
   */
  limitTo?(maxBytes: number): void;
  /** Stops the source. Never throws and never waits. */
  cancel(reason: unknown): void;
  /**
   * Releases the source without stopping it, so that other code can continue reading. If the source
   * can take bytes back, as a pipe can, `unread` is put back into it. Set `isLastUnused` if none of
   * the last chunk was used: that chunk is then put back too, after `unread`.
   */
  release(unread?: Uint8Array, isLastUnused?: boolean): void;
}

/** Opens a source that another source contains, such as a request's body. */
export type Opener = (source: unknown) => SourceCursor;

/** The adapter for one kind of source. Only `open` and `discard` may read or lock the source. */
export interface SourceAdapter<T = unknown> {
  matches(value: object): boolean;
  open(source: T, openInner: Opener): SourceCursor;
  /** Whether the source can be read more than once. Default: false. */
  isRepeatable?(source: T): boolean;
  /** Stops a source that will not be read. By default, the source is opened and then cancelled. */
  discard?(source: T, reason: unknown, openInner: Opener): void;
  /** The size that the source reports, if known synchronously. Used for progress and `maxBytes`. */
  declaredLength?(source: T): number | undefined;
  /** The exact number of bytes, if known. Used for `Content-Length`. Default: `declaredLength`. */
  size?(source: T): number | undefined | Promise<number | undefined>;
  /** The media type, such as "image/png". */
  type?(source: T): string | null;
  /** The headers, if the source is a request that a server has received. */
  requestHeaders?(source: T): HeaderLookup | undefined;
}

/** Gets a header by its lower-case name. */
export type HeaderLookup = (name: string) => string | null | undefined;

/** Returns the `Content-Length`, or `undefined` if it is missing or the body is compressed. */
export function contentLength(header: HeaderLookup): number | undefined {
  const length = header("content-length") ?? "";
  const isPlain = /^(identity)?$/i.test(header("content-encoding") ?? "");
  return isPlain && /^\d+$/.test(length) ? Number(length) : undefined;
}

/** The error for a source that was already read, and would otherwise look empty. */
export function alreadyRead(what: string, advice = "it can be read only once"): TypeError {
  return new TypeError(`Cannot read ${what} that has already been read: ${advice}`);
}
