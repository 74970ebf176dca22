/** The interface of an opened sink, and of the adapter that opens each kind of sink. */

/** An opened sink of any kind. Calls never overlap, except for `abort`. */
export interface Sink {
  /** Settles when the sink has taken `chunk`, which is the sink's to keep. */
  write(chunk: Uint8Array<ArrayBuffer>): unknown;
  /** Settles when all that was written has left any buffer on the way. */
  flush?(): unknown;
  close(): unknown;
  abort(reason: unknown): unknown;
  /** Calls `fail` if the sink fails between writes. Returns the function that releases the sink. */
  watch(fail: (reason: unknown) => void): () => void;
  /** Called in place of `close` under `preventClose`, if a `flush` is not enough. */
  finish?(): unknown;
}

/** The adapter for one kind of sink. */
export interface SinkAdapter<T = unknown> {
  matches(value: object): boolean;
  open(sink: T): Sink;
}

/** Calls `write`, which returns how many bytes it took, until it has taken all of `chunk`. */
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
