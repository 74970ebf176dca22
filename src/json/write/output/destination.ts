import type { BufferWriter } from "../../../bytes/buffer_writer.ts";

/**
 * Where a writer's bytes go when someone reads them as they are made: a pipe or a stream. A plain
 * `BufferWriter` needs none of this, because it is never flushed or closed.
 */
export interface Destination extends BufferWriter {
  /** A flush is due once this many bytes are unflushed. */
  readonly flushSize: number;
  /** The bytes that were committed with `advance` and that the reader can't see yet. */
  readonly unflushedBytes: number;
  /**
   * Commits all of `chunk`, which must own its whole buffer. The reader gets that same memory, with
   * no copy. Only a destination that hands out chunks has this method.
   */
  addChunk?(chunk: Uint8Array<ArrayBuffer>): void;
  /** Shows the reader what is committed. Returns a promise if the writer may have to wait. */
  flush(options?: { signal?: AbortSignal }): Promise<void> | undefined;
  /**
   * Like `flush`, but waits only while the reader is behind. A pipe's `flush` also waits until its
   * sink has taken everything, which would leave the writer idle during each write of a file.
   */
  flushInBackground?(): Promise<void>;
  close(): Promise<void> | undefined;
  abort(reason: unknown): void;
  /** Calls `listener` on an abort or a cancel, and returns the function that stops listening. */
  onStop(listener: (reason: unknown) => void): () => void;
}
