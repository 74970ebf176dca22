/** The interface of an opened sink, and of the adapter that opens each kind of sink. */

/** An opened sink of any kind. Calls never overlap, except for `abort`. */
export interface Sink {
  /** Settles when the sink has taken `chunk`. The sink may keep the chunk. */
  write(chunk: Uint8Array<ArrayBuffer>): unknown;
  /** Pushes everything written so far out of the sink's buffers. */
  flush?(): unknown;
  close(): unknown;
  abort(reason: unknown): unknown;
  /**
   * Calls `fail` if the sink fails between writes. Returns a function that stops watching and
   * releases the sink.
   */
  watch?(fail: (reason: unknown) => void): () => void;
  /** With `preventClose`, this is called instead of `close`. Default: `flush`. */
  finish?(): unknown;
}

export interface SinkAdapter<T = unknown> {
  matches(value: object): boolean;
  open(sink: T): Sink;
}

/** Calls `write` until all of `chunk` is written. `write` returns how many bytes it wrote. */
export async function writeAll(
  chunk: Uint8Array,
  write: (rest: Uint8Array) => Promise<number>,
): Promise<void> {
  for (let at = 0; at < chunk.length;) {
    const count = await write(chunk.subarray(at));
    if (!(count > 0)) throw new Error("Cannot write: the file takes no more bytes");
    at += count;
  }
}
