import { checkBytes, checkRange } from "../bytes/arguments.ts";
import { NO_BYTES } from "../bytes/byte_queue.ts";
import { checkOptions } from "../bytes/check_options.ts";
import { DISPOSE } from "../bytes/dispose.ts";
import { PIECE_SIZE } from "../bytes/piece_size.ts";
import { abortError, ignore, onAbort } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { Burst } from "./burst.ts";
import { type Channel, checkChannel, GET_CHANNEL } from "./channel.ts";
import type { SinkDrain } from "./sink_drain.ts";
import type { FlushResult } from "./types.ts";

/** A call of `write` or `flush` that waits for the reader. */
interface PendingWrite {
  /** The bytes that have not been copied into the channel yet. */
  rest: Uint8Array;
  /** Whether the call is a flush that has not been passed to the channel yet. */
  isFlush: boolean;
  resolve(result: FlushResult): void;
  reject(reason: unknown): void;
  unlisten(): void;
}

interface CallOptions {
  signal?: AbortSignal;
}

function flushResult(isCanceled: boolean, isCompleted: boolean): FlushResult {
  return Object.freeze({ isCanceled, isCompleted });
}

const ACCEPTED = /* @__PURE__ */ flushResult(false, false);
const CANCELED = /* @__PURE__ */ flushResult(true, false);
const COMPLETED = /* @__PURE__ */ flushResult(false, true);
/** All writes that need not wait return this promise, so they allocate nothing. */
const ACCEPTED_AT_ONCE = /* @__PURE__ */ Promise.resolve(ACCEPTED);

const CALL_OPTIONS = ["signal"];
/** `Pace` counts each call as this many bytes of work. */
const CALL_COST = 32;

/**
 * Implements the interface in `pipe_writer.ts`, which documents each method.
 *
 * A call first copies its bytes into the channel, and then waits until the channel has room. A huge
 * write is copied a piece at a time, as room appears. Calls are copied and settled in order.
 */
class PipeWriter {
  #channel: Channel;
  /** Moves the bytes on to a sink, if the writer was made for one. */
  #drain: SinkDrain | undefined;
  /** How much of the view that `getBuffer` lent is still uncommitted. */
  #lent = 0;
  #pending: PendingWrite[] = [];
  /** How many calls at the front of `#pending` are fully copied, and only wait for room. */
  #copied = 0;
  /** Guards against re-entry: copying wakes the reader, which may wake this writer again. */
  #isCopying = false;
  /** For each flush that waits for the sink, the function that settles it. */
  #sinkFlushes: Set<(result: FlushResult) => void> | undefined;
  /** Whether `cancelPendingFlush` found no pending call, and so applies to the next call. */
  #cancelsNext = false;
  #pace = new Pace();
  #burst: Burst | undefined;
  #closing: Promise<void> | undefined;

  constructor(channel: unknown, drain?: SinkDrain) {
    this.#channel = checkChannel(channel, "new Pipe().writer or PipeWriter.to(sink)");
    this.#drain = drain;
    this.#channel.connectWriter(() => this.#wake());
  }

  get unflushedBytes(): number {
    return this.#channel.length - this.#channel.published;
  }

  get needsFlush(): boolean {
    const channel = this.#channel;
    return this.unflushedBytes >= Math.min(channel.pauseThreshold, PIECE_SIZE) ||
      this.#pending.length > 0 || channel.isStopped;
  }

  getBuffer(minSize: number = 0): Uint8Array<ArrayBuffer> {
    checkRange("minSize", minSize, 0, Infinity);
    this.#checkOpen();
    this.#copyAllPending();
    this.#channel.endBatch();
    const buffer = this.#channel.lendFreeSpace(minSize || 1);
    this.#lent = buffer.length;
    return buffer;
  }

  advance(count: number): void {
    this.#checkOpen();
    checkRange("The count to advance by", count, 0, this.#lent);
    this.#lent -= count;
    this.#channel.commit(count);
  }

  write(bytes: Uint8Array, options?: CallOptions): Promise<FlushResult> {
    // The fast path for a run of small writes. It can skip `#submit`'s checks, because a batch is
    // open only while the pipe is open and no call is pending.
    const isBatched = options === undefined && bytes instanceof Uint8Array &&
      this.#channel.appendToBatch(bytes);
    return isBatched ? ACCEPTED_AT_ONCE : this.#submit(bytes, false, options);
  }

  flush(options?: CallOptions): Promise<FlushResult> {
    const published = this.#submit(NO_BYTES, true, options);
    if (!this.#drain) return published;
    const signal = options?.signal;
    return published.then((result) => result === ACCEPTED ? this.#waitForSink(signal) : result);
  }

  cancelPendingFlush(): void {
    this.#channel.endBatch();
    if (this.#pending.length > 0) this.#resolveAllPending(CANCELED);
    else if (!this.#sinkFlushes?.size) this.#cancelsNext = true;
    for (const settle of this.#sinkFlushes ?? []) settle(CANCELED);
  }

  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  abort(reason: unknown = abortError("The pipe's writer was aborted")): void {
    // After `close`, a pipe's reader must be able to read to the end, so ignore the abort. A sink
    // can still be aborted, because it may not have taken all the bytes yet.
    if (!this.#channel.isClosed || this.#drain) this.#channel.abort(reason);
  }

  [DISPOSE](): void {
    if (!this.#channel.isClosed) this.abort();
  }

  [GET_CHANNEL](): Channel {
    return this.#channel;
  }

  async #close(): Promise<void> {
    const channel = this.#channel;
    if (channel.stopReason !== undefined) throw channel.stopReason;
    this.#resolveAllPending(ACCEPTED);
    channel.close();
    channel.notifyReader();
    await this.#drain?.closed;
  }

  #checkOpen(): void {
    if (this.#channel.stoppedBy === "writer") throw this.#channel.stopReason;
    if (this.#channel.isClosed) throw new TypeError("Cannot write to a pipe that is closed");
  }

  #submit(bytes: Uint8Array, isFlush: boolean, options?: CallOptions): Promise<FlushResult> {
    const channel = this.#channel;
    const signal = options?.signal;
    try {
      checkBytes("What is written", bytes);
      if (options) checkOptions(options, CALL_OPTIONS);
      this.#checkOpen();
      if (signal) signal.throwIfAborted();
      if (channel.stopReason !== undefined) throw channel.stopReason;
      if (channel.isStopped) return Promise.resolve(COMPLETED);
    } catch (error) {
      return Promise.reject(error);
    }

    channel.endBatch();
    const canCopyNow = this.#copied === this.#pending.length && bytes.length <= PIECE_SIZE;
    if (!canCopyNow) return this.#addPending(bytes, isFlush, signal);
    const work = this.unflushedBytes + bytes.length + CALL_COST;
    this.#copy(bytes, isFlush);
    const mustWait = this.#pending.length > 0 || this.#cancelsNext || channel.isFull;
    if (!mustWait && channel.stoppedBy !== "reader") return this.#accept(bytes.length, work);
    // This call's bytes are already in the channel, so count it as copied before adding it.
    if (this.#copied === this.#pending.length) this.#copied++;
    return this.#addPending(NO_BYTES, false, signal);
  }

  /** Resolves a call that need not wait for the reader. It may still yield to the event loop. */
  #accept(size: number, work: number): Promise<FlushResult> {
    // A sink needs no batching: writes that arrive while it is busy become one chunk anyway.
    if (!this.#drain && !this.#channel.isStopped) {
      work += (this.#burst ??= new Burst(this.#channel)).countWrite(size);
    }
    const turn = this.#pace.spend(work);
    if (!turn) return ACCEPTED_AT_ONCE;
    this.#channel.endBatch();
    return turn.then(() => ACCEPTED);
  }

  /** Adds a pending call. `rest` holds the bytes that remain to be copied. */
  #addPending(rest: Uint8Array, isFlush: boolean, signal?: AbortSignal): Promise<FlushResult> {
    return new Promise((resolve, reject) => {
      const call: PendingWrite = { rest, isFlush, resolve, reject, unlisten: ignore };
      call.unlisten = onAbort(signal, (reason) => {
        reject(reason);
        this.#copyAllPending();
        this.#pending = this.#pending.filter((other) => other !== call);
        this.#copied = this.#pending.length;
      });
      this.#pending.push(call);
      const { stoppedBy, isFull } = this.#channel;
      if (this.#cancelsNext) {
        this.#cancelsNext = false;
        this.#resolveAllPending(CANCELED);
      } else if (stoppedBy === "reader" || (this.#pending.length === 1 && !isFull)) {
        this.#resume();
      }
    });
  }

  /** Waits until the sink has taken all published bytes. */
  #waitForSink(signal: AbortSignal | undefined): Promise<FlushResult> {
    const flushes = this.#sinkFlushes ??= new Set();
    let cleanUp = ignore;
    return new Promise<FlushResult>((resolve, reject) => {
      if (signal) signal.throwIfAborted();
      const offSignal = onAbort(signal, reject);
      const offStop = this.#channel.onStop(reject);
      const settle = (result: FlushResult): void => {
        flushes.delete(settle);
        resolve(result);
      };
      flushes.add(settle);
      cleanUp = () => {
        offSignal();
        offStop();
        flushes.delete(settle);
      };
      if (this.#cancelsNext) settle(CANCELED);
      else this.#drain!.whenDelivered(() => settle(ACCEPTED));
      this.#cancelsNext = false;
    }).finally(() => cleanUp());
  }

  #copy(bytes: Uint8Array, isFlush: boolean): void {
    // These bytes overwrite the space that `getBuffer` lent.
    if (bytes.length > 0) this.#lent = 0;
    this.#channel.append(bytes, isFlush);
    this.#channel.notifyReader();
  }

  /** Copies up to `size` bytes of the first pending call that is not fully copied. */
  #copyNext(size: number): void {
    const call = this.#pending[this.#copied]!;
    const piece = call.rest.subarray(0, size);
    call.rest = call.rest.subarray(piece.length);
    if (call.rest.length === 0) this.#copied++;
    this.#copy(piece, call.isFlush);
  }

  /** Copies all pending calls, even if the channel is full, so that later bytes stay in order. */
  #copyAllPending(): void {
    const wasCopying = this.#isCopying;
    this.#isCopying = true;
    while (this.#copied < this.#pending.length) this.#copyNext(Infinity);
    this.#isCopying = wasCopying;
    this.#wake();
  }

  /** Settles all pending calls with `result` now. Their bytes are still delivered. */
  #resolveAllPending(result: FlushResult): void {
    for (const call of this.#pending) call.resolve(result);
    this.#copyAllPending();
    this.#settle(this.#pending.length, result);
  }

  /** Resolves the first `count` calls with `result`, or rejects them if there is a `stopReason`. */
  #settle(count: number, result: FlushResult): void {
    const reason = this.#channel.stopReason;
    this.#copied = Math.max(0, this.#copied - count);
    for (const call of this.#pending.splice(0, count)) {
      call.unlisten();
      if (reason === undefined) call.resolve(result);
      else call.reject(reason);
    }
  }

  #wake(): void {
    if (this.#pending.length > 0 && this.#channel.mayResume) this.#resume();
  }

  /**
   * Copies pending calls until the channel is full, and resolves those that are done. The call
   * whose bytes fill the channel stays pending.
   */
  #resume(): void {
    if (this.#channel.isStopped) return this.#settle(this.#pending.length, COMPLETED);
    if (this.#isCopying) return;
    this.#isCopying = true;
    let finished = this.#copied;
    while (this.#copied < this.#pending.length && !this.#channel.isFull) {
      this.#copyNext(PIECE_SIZE);
      if (!this.#channel.isFull) finished = this.#copied;
    }
    this.#isCopying = false;
    this.#settle(finished, ACCEPTED);
  }
}

// The class keeps the public name, which is what `console.log` and stack traces show.
export { PipeWriter as WritingEnd };
