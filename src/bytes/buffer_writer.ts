/** An output that lends its own memory, so that an encoder can write into it with no copy. */
export interface BufferWriter {
  /**
   * Lends a view of at least `minSize` bytes, and always at least one byte. The view is *borrowed*:
   * it is valid until the next `advance`, `getBuffer` or other write.
   */
  getBuffer(minSize?: number): Uint8Array<ArrayBuffer>;
  /** Commits the first `count` bytes of the view that `getBuffer` lent. */
  advance(count: number): void;
}
