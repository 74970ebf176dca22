/** The sizes that bound a pipe's memory, in bytes. */
export interface PipeOptions {
  /** The writer waits once this many bytes are published but not examined. Default: 64 KiB. */
  pauseThreshold?: number;
  /**
   * A waiting writer resumes once the unexamined bytes have fallen to this. Default: half of
   * `pauseThreshold`.
   */
  resumeThreshold?: number;
  /**
   * The most bytes that the reader may examine without consuming, and the largest `min` of a read.
   * Default: 256 MiB.
   */
  maxBufferSize?: number;
}

/** The outcome of a pipe's `write` or `flush`. */
export interface FlushResult {
  /** `cancelPendingFlush` ended the wait. The bytes are still in the pipe. */
  readonly isCanceled: boolean;
  /** The reader has cancelled, so there is no point in writing more. */
  readonly isCompleted: boolean;
}

/** The outcome of a pipe's `read`. */
export interface ReadResult {
  /** All bytes that are published and not consumed, *borrowed* until `advance`. */
  readonly buffer: Uint8Array<ArrayBuffer>;
  /** The writer has flushed since the last read. Closing counts as a flush. */
  readonly isFlush: boolean;
  /** The writer has closed, so no bytes will follow those in `buffer`. */
  readonly isCompleted: boolean;
  /** `cancelPendingRead` ended the wait. */
  readonly isCanceled: boolean;
}
