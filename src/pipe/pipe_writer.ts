import { DISPOSE } from "../bytes/dispose.ts";
import { checkBytes, checkRange } from "../bytes/arguments.ts";
import type { BufferWriter } from "../bytes/buffer_writer.ts";
import { PIECE_SIZE } from "../bytes/piece_size.ts";
import { NO_BYTES } from "../bytes/byte_queue.ts";
import { abortError, ignore, onAbort } from "../bytes/settle.ts";
import { attach, Channel } from "./channel.ts";
import { Pace } from "../bytes/turns.ts";
import { Burst } from "./burst.ts";
import { Drain } from "./drain.ts";
import { openSink, type Sink } from "../io/sink.ts";
import type { ByteSink } from "../io/types.ts";
import type { FlushResult, PipeOptions } from "./types.ts";

interface PendingWrite {
  /** What is not yet copied into the pipe. */
  rest: Uint8Array;
  /** A flush that is not yet marked. */
  isFlush: boolean;
  resolve(result: FlushResult): void;
  reject(reason: unknown): void;
  unlisten(): void;
}

function outcome(isCanceled: boolean, isCompleted: boolean): FlushResult {
  return Object.freeze({ isCanceled, isCompleted });
}

const ACCEPTED = /* @__PURE__ */ outcome(false, false);
const CANCELED = /* @__PURE__ */ outcome(true, false);
const COMPLETED = /* @__PURE__ */ outcome(false, true);
// A write that need not wait allocates nothing.
const ACCEPTED_AT_ONCE = /* @__PURE__ */ Promise.resolve(ACCEPTED);

/** What one call costs, as so many bytes. */
const CALL_COST = 32;

/**
 * The writing end of a {@link Pipe}.
 *
 * @example
 * ```ts
 * import { PipeWriter } from "@sluice/sluice";
 *
 * const writer = PipeWriter.to(new WritableStream({ write: (chunk) => console.log(chunk) }));
 * writer.getBuffer(2).set([1, 2]);
 * writer.advance(2);
 * await writer.close();
 * ```
 */
export class PipeWriter implements BufferWriter {
  #channel: Channel;
  /** What is left of the view that `getBuffer` lent: its length, its storage and its place there. */
  #lent = 0;
  #lentFrom: Uint8Array = NO_BYTES;
  #lentAt = 0;
  #pending: PendingWrite[] = [];
  /** How many of the first pending calls have done their work and only wait. */
  #copied = 0;
  /** What ends each flush that waits for the sink. */
  #deliveries: Set<(result: FlushResult) => void> | undefined;
  #cancelsNext = false;
  #isWaking = false;
  #pace = new Pace();
  #burst: Burst | undefined;
  #closing: Promise<void> | undefined;

  /** Not for callers: use `new Pipe().writer` or {@link PipeWriter.to}. */
  constructor(internal: unknown) {
    this.#channel = attach(this, internal, "new Pipe().writer or PipeWriter.to(sink)");
    this.#channel.wakeWriter = () => this.#wake();
  }

  /**
   * Makes a writer whose bytes go to `sink`. Closing it closes the sink, unless `preventClose` is
   * set, and waits for that. If the sink fails, writes reject with its reason.
   */
  static to(sink: ByteSink, options?: PipeOptions & { preventClose?: boolean }): PipeWriter {
    if (sink instanceof PipeWriter && options === undefined) return sink;
    const channel = new Channel(options);
    const opened = sink instanceof PipeWriter ? sink.#asSink() : openSink(sink);
    channel.outlet = new Drain(channel, opened, options?.preventClose ?? false);
    return new PipeWriter(channel);
  }

  /** The bytes committed with `advance` and not yet published. */
  get unflushedBytes(): number {
    return this.#channel.queue.length - this.#channel.published;
  }

  /** Whether it is time to `await flush()`: enough has built up, a write waits, or the pipe has stopped. */
  get needsFlush(): boolean {
    const channel = this.#channel;
    return this.unflushedBytes >= Math.min(channel.pauseThreshold, PIECE_SIZE) ||
      this.#pending.length > 0 || channel.canceled !== undefined || channel.aborted !== undefined;
  }

  /** Lends at least `minSize` bytes of the pipe's memory, *borrowed* until the next write. */
  getBuffer(minSize: number = 0): Uint8Array<ArrayBuffer> {
    checkRange("minSize", minSize, 0, Infinity);
    this.#checkOpen();
    this.#copyPending();
    this.#endBatch();
    const queue = this.#channel.queue;
    if (this.#channel.canceled) queue.start = queue.end;
    queue.reserve(minSize || 1);
    this.#lent = queue.bytes.length - queue.end;
    this.#lentFrom = queue.bytes;
    this.#lentAt = queue.end;
    return queue.bytes.subarray(queue.end);
  }

  /** Commits the first `count` bytes of the view that `getBuffer` lent. `flush` publishes them. */
  advance(count: number): void {
    this.#checkOpen();
    checkRange("The count to advance by", count, 0, this.#lent);
    this.#lent -= count;
    const { queue, canceled } = this.#channel;
    if (canceled) return;
    // Bytes that a reader put back may have moved the queue since the view was lent.
    if (this.#lentFrom !== queue.bytes) {
      queue.bytes.set(this.#lentFrom.subarray(this.#lentAt, this.#lentAt + count), queue.end);
    }
    this.#lentAt += count;
    queue.end += count;
  }

  /**
   * Copies and publishes `bytes`, then waits if the reader is behind. `bytes` may be reused once
   * the call has settled. A `signal` ends the wait and the bytes still go through; one that has
   * already aborted refuses the call.
   */
  write(bytes: Uint8Array, options?: { signal?: AbortSignal }): Promise<FlushResult> {
    const channel = this.#channel;
    // Within a batch, all that `#submit` would look at is known to be in order.
    if (channel.batchRoom > 0 && bytes instanceof Uint8Array && options?.signal === undefined) {
      const { queue } = channel;
      const size = bytes.length;
      if (size > 0 && size < channel.batchRoom && queue.end + size <= queue.bytes.length) {
        queue.bytes.set(bytes, queue.end);
        queue.end += size;
        channel.published += size;
        channel.batchRoom -= size;
        return ACCEPTED_AT_ONCE;
      }
    }
    return this.#submit(bytes, false, options?.signal);
  }

  /**
   * Publishes what is committed, marks it as a flush, then waits if the reader is behind. With a
   * sink, waits until that has taken it all.
   */
  flush(options?: { signal?: AbortSignal }): Promise<FlushResult> {
    const signal = options?.signal;
    const published = this.#submit(NO_BYTES, true, signal);
    if (!this.#channel.outlet) return published;
    return published.then((result) => result === ACCEPTED ? this.#delivered(signal) : result);
  }

  /** Makes the waiting calls, or else the next one, resolve with `isCanceled`. No byte is lost. */
  cancelPendingFlush(): void {
    this.#endBatch();
    if (this.#pending.length > 0) this.#releasePending(CANCELED);
    else if (!this.#deliveries?.size) this.#cancelsNext = true;
    for (const end of this.#deliveries ?? []) end(CANCELED);
  }

  /** Publishes the rest and ends the pipe. With a sink, waits until that has taken it all. */
  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  /** Fails the pipe: reads reject with `reason`. Does nothing once the reader can see the end. */
  abort(reason: unknown = abortError("The pipe's writer was aborted")): void {
    if (!this.#channel.isClosed || this.#channel.outlet) this.#channel.abort(reason);
  }

  /** Aborts the writer unless it was closed. */
  [DISPOSE](): void {
    if (!this.#channel.isClosed) this.abort();
  }

  async #close(): Promise<void> {
    const channel = this.#channel;
    const ending = channel.aborted ?? channel.canceled;
    if (ending && ending.reason !== undefined) throw ending.reason;
    this.#releasePending(ACCEPTED);
    channel.close();
    await channel.outlet?.closed;
  }

  #checkOpen(): void {
    if (this.#channel.aborted) throw this.#channel.aborted.reason;
    if (this.#channel.isClosed) throw new TypeError("Cannot write to a pipe that is closed");
  }

  #submit(bytes: Uint8Array, isFlush: boolean, signal?: AbortSignal): Promise<FlushResult> {
    const channel = this.#channel;
    try {
      checkBytes("What is written", bytes);
      this.#checkOpen();
      signal?.throwIfAborted();
      if (channel.canceled) {
        if (channel.canceled.reason !== undefined) throw channel.canceled.reason;
        return Promise.resolve(COMPLETED);
      }
    } catch (error) {
      return Promise.reject(error);
    }

    this.#endBatch();
    if (this.#copied === this.#pending.length && bytes.length <= PIECE_SIZE) {
      const work = this.unflushedBytes + bytes.length + CALL_COST;
      this.#copy(bytes, isFlush);
      if (this.#pending.length === 0 && !this.#cancelsNext && !this.#isFull()) {
        if (!channel.canceled) return this.#accepted(bytes.length, work);
      }
      if (this.#copied === this.#pending.length) this.#copied++;
      bytes = NO_BYTES;
      isFlush = false;
    }
    return new Promise((resolve, reject) => {
      const call: PendingWrite = { rest: bytes, isFlush, resolve, reject, unlisten: ignore };
      call.unlisten = onAbort(signal, (reason) => {
        reject(reason);
        this.#copyPending();
        this.#pending = this.#pending.filter((other) => other !== call);
        this.#copied = this.#pending.length;
      });
      this.#pending.push(call);
      if (this.#cancelsNext) {
        this.#cancelsNext = false;
        this.#releasePending(CANCELED);
      } else if (channel.canceled || (this.#pending.length === 1 && !this.#isFull())) {
        this.#resume();
      }
    });
  }

  /** Answers a call that need not wait for the reader. */
  #accepted(size: number, work: number): Promise<FlushResult> {
    const channel = this.#channel;
    // A sink takes what has built up while it was busy, which batches by itself.
    if (!channel.outlet && !channel.aborted) {
      channel.batchRoom = (this.#burst ??= new Burst(channel)).after(size);
    }
    const turn = this.#pace.spend(work + channel.batchRoom);
    if (!turn) return ACCEPTED_AT_ONCE;
    this.#endBatch();
    return turn.then(() => ACCEPTED);
  }

  #endBatch(): void {
    if (this.#channel.batchRoom > 0) this.#channel.endBatch();
  }

  #delivered(signal: AbortSignal | undefined): Promise<FlushResult> {
    const channel = this.#channel;
    const deliveries = this.#deliveries ??= new Set();
    let cleanUp = ignore;
    return new Promise<FlushResult>((resolve, reject) => {
      signal?.throwIfAborted();
      const offSignal = onAbort(signal, reject);
      const offStop = channel.onStop(reject);
      const end = (result: FlushResult): void => {
        deliveries.delete(end);
        resolve(result);
      };
      deliveries.add(end);
      cleanUp = () => {
        offSignal();
        offStop();
        deliveries.delete(end);
      };
      if (this.#cancelsNext) end(CANCELED);
      else channel.outlet!.whenDelivered(() => end(ACCEPTED));
      this.#cancelsNext = false;
    }).finally(() => cleanUp());
  }

  #isFull(): boolean {
    const channel = this.#channel;
    return channel.published - channel.examined >= channel.pauseThreshold && !channel.isStarved;
  }

  #copy(bytes: Uint8Array, isFlush: boolean): void {
    const channel = this.#channel;
    if (bytes.length > 0) {
      channel.queue.push(bytes);
      this.#lent = 0;
    }
    if (isFlush) channel.hasNewFlush = true;
    channel.publish();
  }

  /** Copies up to `size` bytes of the first call that has work left. */
  #copyNext(size: number): void {
    const call = this.#pending[this.#copied]!;
    const piece = call.rest.subarray(0, size);
    call.rest = call.rest.subarray(piece.length);
    if (call.rest.length === 0) this.#copied++;
    this.#copy(piece, call.isFlush);
  }

  /** Takes in all that the pending calls hold, so that what comes next stays in order. */
  #copyPending(): void {
    const wasWaking = this.#isWaking;
    this.#isWaking = true;
    while (this.#copied < this.#pending.length) this.#copyNext(Infinity);
    this.#isWaking = wasWaking;
    if (this.#pending.length > 0) this.#wake();
  }

  #releasePending(result: FlushResult): void {
    const calls = this.#pending.slice();
    for (const call of calls) call.resolve(result);
    this.#copyPending();
    this.#settle(this.#pending.length, result);
  }

  /** Settles the first `count` calls, with `result` or else with the reason the pipe stopped. */
  #settle(count: number, result: FlushResult): void {
    const reason = (this.#channel.aborted ?? this.#channel.canceled)?.reason;
    this.#copied = Math.max(0, this.#copied - count);
    for (const call of this.#pending.splice(0, count)) {
      call.unlisten();
      if (reason === undefined) call.resolve(result);
      else call.reject(reason);
    }
  }

  #wake(): void {
    const channel = this.#channel;
    if (this.#pending.length === 0) return;
    const hasRoom = channel.published - channel.examined <= channel.resumeThreshold;
    if (hasRoom || channel.isStarved || channel.aborted || channel.canceled) this.#resume();
  }

  #resume(): void {
    const channel = this.#channel;
    if (channel.aborted || channel.canceled) return this.#settle(this.#pending.length, COMPLETED);
    if (this.#isWaking) return;
    this.#isWaking = true;
    let finished = this.#copied;
    while (this.#copied < this.#pending.length && !this.#isFull()) {
      this.#copyNext(PIECE_SIZE);
      if (!this.#isFull()) finished = this.#copied;
    }
    this.#isWaking = false;
    this.#settle(finished, ACCEPTED);
  }

  #asSink(): Sink {
    return {
      write: (bytes) => this.write(bytes),
      flush: () => this.flush(),
      close: () => this.close(),
      abort: (reason) => this.abort(reason),
      watch: (fail) => this.#channel.onStop(fail),
    };
  }
}
