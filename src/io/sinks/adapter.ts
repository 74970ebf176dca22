/** What every kind of sink is turned into. */

/** An opened sink: the one shape in which Sluice pushes to anything. Calls never overlap, but for `abort`. */
export interface Sink {
  /** Settles when the sink has taken `chunk`, which is the sink's to keep. */
  write(chunk: Uint8Array<ArrayBuffer>): unknown;
  /** Settles when all that was written has left any buffer on the way. */
  flush?(): unknown;
  close(): unknown;
  abort(reason: unknown): unknown;
  /** Reports a failure that comes between writes. Returns the function that lets go of the sink. */
  watch(fail: (reason: unknown) => void): () => void;
  /** Stands in for `close` under `preventClose`, where a `flush` is not enough. */
  finish?(): unknown;
}

/** One kind of sink. */
export interface SinkAdapter<T = unknown> {
  matches(value: object): boolean;
  open(sink: T): Sink;
}

/** Calls `write`, which gives how much it took, until it has taken all of `chunk`. */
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
