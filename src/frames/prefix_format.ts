/** Reads and writes one format of prefix. An instance has state, so it must not be shared. */
export interface PrefixFormat {
  /** The most bytes that `write` writes. */
  readonly maxSize: number;
  /** The number of bytes before the length, such as a type tag. They count as part of the body. */
  readonly tagSize: number;
  /** The result of the last `read`: the number of bytes after the prefix. */
  readonly length: number;
  /**
   * Reads the prefix at `at` and returns its size, or 0 if more bytes are needed. `frameOffset` is
   * where the frame begins in the stream. Throws a `FrameError` if the prefix is invalid.
   */
  read(bytes: Uint8Array, at: number, end: number, frameOffset: number): number;
  /**
   * Writes the prefix for `body` at the start of `bytes`, and returns the prefix's size. Throws if
   * this format can't express the body's length.
   */
  write(body: Uint8Array, bytes: Uint8Array): number;
}
