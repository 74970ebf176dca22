import type { BufferWriter } from "../../../bytes/buffer_writer.ts";

/**
 * A pipe or a stream, whose reader gets the bytes as they are written. An `Output` writes either to
 * a destination or to a plain `BufferWriter`, which is never flushed or closed.
 */
export abstract class Destination implements BufferWriter {
  /** A flush is due once this many bytes are unflushed. */
  abstract readonly flushSize: number;
  /** The number of bytes that were committed with `advance`, but that the reader can't see yet. */
  abstract readonly unflushedBytes: number;
  abstract getBuffer(minSize?: number): Uint8Array<ArrayBuffer>;
  abstract advance(count: number): void;
  /**
   * Commits `chunk`, which must cover its whole buffer. The reader gets that same memory, with no
   * copy. Only a stream has this method.
   */
  addChunk?(chunk: Uint8Array<ArrayBuffer>): void;
  /** Publishes the committed bytes. Returns a promise if the writer may have to wait. */
  abstract flush(options?: { signal?: AbortSignal }): Promise<void> | undefined;
  /**
   * Like `flush`, but waits only while the reader is behind. A pipe needs this method because its
   * `flush` also waits until the sink has taken everything, which would leave the writer idle
   * during each write to a file.
   */
  flushInBackground?(): Promise<void>;
  abstract close(): Promise<void> | undefined;
  abstract abort(reason: unknown): void;
  /** Calls `listener` on an abort or a cancel, and returns the function that stops listening. */
  abstract onStop(listener: (reason: unknown) => void): () => void;
}
