import type { BufferWriter } from "../../../bytes/buffer_writer.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { Pace } from "../../../bytes/turns.ts";
import { encoder } from "../../../bytes/utf8.ts";
import { channelOf } from "../../../pipe/channel.ts";
import { cancelReason } from "../../../pipe/faces.ts";
import type { PipeWriter } from "../../../pipe/pipe_writer.ts";

/** What a step counts for beside its bytes, since it may run a caller's code and write nothing. */
const WORK_PER_STEP = 64;
/** A writer's first bytes count for no work: this many take about a millisecond. */
const FREE_BYTES = 512 * 1024;

/**
 * The memory that a writer has borrowed from its target. It is kept from token to token, so that a
 * token costs a comparison and a few stores, and is given back only when full or flushed.
 */
export class Output {
  bytes: Uint8Array = NO_BYTES;
  at = 0;
  /** The length of `bytes`, as a field because that is cheaper to read. */
  end = 0;
  /** A flush is due when `at` reaches this. */
  flushAt: number;
  /** The bytes of the document before `bytes`. */
  committed = 0;
  /** The length that the document was said to have. */
  statedLength: number | undefined = undefined;
  onBorrow: (() => void) | undefined = undefined;
  onProgress: ((bytes: number, total: number | undefined) => void) | undefined = undefined;
  readonly pipe: PipeWriter | undefined;
  #target: BufferWriter;
  #threshold: number;
  #pace: Pace | undefined;
  /** The length up to which bytes have been counted as work, or are free. */
  #paced = FREE_BYTES;
  /** The length that `onProgress` was last told. */
  #reported = 0;

  constructor(target: BufferWriter, pipe: PipeWriter | undefined) {
    this.#target = target;
    this.pipe = pipe;
    this.#threshold = pipe ? Math.min(channelOf(pipe).pauseThreshold, PIECE_SIZE) : Infinity;
    this.flushAt = this.#threshold;
  }

  /** The bytes written, committed or not. */
  get length(): number {
    return this.committed + this.at;
  }

  get isFlushDue(): boolean {
    return this.at >= this.flushAt;
  }

  /** Makes room for `size` bytes at `at`. */
  reserve(size: number): void {
    if (this.at + size > this.end) this.#borrow(size);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.at++] = value;
  }

  /** Writes a short text that is known to be ASCII. */
  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes, at } = this;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
    this.at = at + text.length;
  }

  /** Writes a text of bounded length that has no lone surrogate. */
  text(text: string): void {
    // Room for ASCII first, since room for the worst case would triple the target's memory.
    for (let room = text.length;; room = text.length * 3) {
      this.reserve(room);
      const target = this.at ? this.bytes.subarray(this.at) : this.bytes;
      const { read, written } = encoder.encodeInto(text, target);
      this.at += written;
      if (read === text.length) return;
      text = text.slice(read);
    }
  }

  copy(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.at);
    this.at += source.length;
  }

  /** Hands what is written to the target, and gives back the rest. */
  commit(): void {
    const count = this.at;
    this.committed += count;
    this.flushAt -= count;
    this.drop();
    if (count > 0) this.#target.advance(count);
  }

  /** Gives back what is borrowed, with whatever was written there. */
  drop(): void {
    this.bytes = NO_BYTES;
    this.at = this.end = 0;
  }

  /** Starts to count another document. */
  restart(): void {
    this.#paced -= this.length;
    this.drop();
    this.committed = this.#reported = 0;
    if (!this.pipe) this.flushAt = Infinity;
  }

  /** Counts a step of asynchronous work. Returns a promise if the event loop is due a turn. */
  giveWay(): Promise<void> | undefined {
    const { length } = this;
    const bytes = Math.max(0, length - this.#paced);
    this.#paced += bytes;
    // A buffer is never due a flush, which is where a pipe's progress is told.
    if (!this.pipe && length - this.#reported >= PIECE_SIZE) this.reportProgress();
    return (this.#pace ??= new Pace()).spend(bytes + WORK_PER_STEP);
  }

  /** Tells `onProgress` that the output has the first `length` bytes, if that is news. */
  reportProgress(length: number = this.length): void {
    if (length <= this.#reported) return;
    this.#reported = length;
    this.onProgress?.call(undefined, length, this.statedLength);
  }

  /** Commits and publishes. Until the pipe has taken that, another flush stays due. */
  async flush(options?: { signal?: AbortSignal }): Promise<void> {
    this.checkLength(false);
    this.commit();
    const { length } = this;
    if (!this.pipe) return this.reportProgress();
    // The last bytes of a stated length wait until it is sure that no more follow.
    if (length === this.statedLength) return;
    this.flushAt = 0;
    if ((await this.pipe.flush(options)).isCompleted) throw cancelReason(undefined);
    this.flushAt = this.#threshold - this.pipe.unflushedBytes;
    // A `reset` meanwhile has begun another count.
    if (length <= this.length) this.reportProgress(length);
  }

  /** Fails before a reader could take a body of the wrong length for a whole one. */
  checkLength(isWhole: boolean): void {
    const stated = this.statedLength;
    if (stated === undefined || (isWhole ? this.length === stated : this.length <= stated)) return;
    throw new RangeError(
      `The body was stated to be ${stated} bytes, but is ${isWhole ? this.length : "longer"}: ` +
        "a value or a source has changed, or a size was wrong",
    );
  }

  #borrow(size: number): void {
    this.commit();
    const canceled = this.pipe && channelOf(this.pipe).canceled;
    if (canceled) throw cancelReason(canceled.reason);
    const bytes = this.#target.getBuffer(size);
    if (!(bytes.length >= size)) {
      throw new RangeError(`getBuffer must lend at least ${size} bytes, got ${bytes.length}`);
    }
    this.bytes = bytes;
    this.end = bytes.length;
    this.onBorrow?.();
    if (this.pipe) {
      this.flushAt = Math.min(this.flushAt, this.#threshold - this.pipe.unflushedBytes);
    }
  }
}
