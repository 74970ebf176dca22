/** The prefix of another protocol. Each reader or writer has an instance of its own. */
export interface PrefixFormat {
  /** The most bytes that `write` writes. */
  readonly maxSize: number;
  /** How many of the prefix's first bytes are also the first bytes of the body. */
  readonly keptSize: number;
  /** The number of bytes that follow the prefix which `read` found last. */
  readonly length: number;
  /**
   * Reads the prefix at `at` and returns its size, or 0 if it goes on past `end`. `offset` is where the
   * frame begins in the stream. A prefix that is not valid is a `FrameError`.
   */
  read(bytes: Uint8Array, at: number, end: number, offset: number): number;
  /** Writes the prefix of `body` at the start of `bytes` and returns its size, or refuses `body`. */
  write(body: Uint8Array, bytes: Uint8Array): number;
}
