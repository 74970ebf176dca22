import type { BufferWriter } from "../../../bytes/buffer_writer.ts";
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { Pace } from "../../../bytes/turns.ts";
import { encoder } from "../../../bytes/utf8.ts";
import { Destination } from "./destination.ts";

/**
 * `countStep` measures work in bytes written, to decide when to yield to the event loop. It adds
 * this many for each step, because a step may run a user's code and write nothing.
 */
const WORK_PER_STEP = 64;
/** `countStep` ignores this many bytes at the start. They take about a millisecond to write. */
const FREE_BYTES = 512 * 1024;

/**
 * Writes into memory that is borrowed from a target. The memory is given back only when it is
 * full or flushed, so writing a token costs just a comparison and a few stores.
 *
 * ```text
 *  committed to the target | bytes: written | bytes: free |
 *                          0                at            end
 * ```
 */
export class Output {
  bytes: Uint8Array = NO_BYTES;
  at = 0;
  /** The length of `bytes`, as a field because that is cheaper to read. */
  end = 0;
  /** The number of bytes of the document that come before `bytes`. */
  committed = 0;
  /** The `Content-Length` that was announced for the document. */
  statedLength: number | undefined = undefined;
  /** Called at the first write after each commit. */
  onBorrow: (() => void) | undefined = undefined;
  /** The offset in the document at which `flushRecords` stops. */
  lastRecordEnd = 0;
  /** Called after each record of `multipleValues` or `asLines`. */
  onRecordEnd: (() => void) | undefined = undefined;
  onProgress: ((bytes: number, total: number | undefined) => void) | undefined = undefined;
  /** The target, if it is a pipe or a stream. */
  readonly destination: Destination | undefined;
  #target: BufferWriter;
  /** A flush is due when `at` reaches this. */
  #flushAt: number;
  #pace: Pace | undefined;
  /** The bytes before this offset of the document have been counted as work already. */
  #paced = FREE_BYTES;
  /** The last length passed to `onProgress`. */
  #reported = 0;

  constructor(target: BufferWriter) {
    this.#target = target;
    this.destination = target instanceof Destination ? target : undefined;
    this.#flushAt = this.destination?.flushSize ?? Infinity;
  }

  /** The number of bytes written, committed or not. */
  get length(): number {
    return this.committed + this.at;
  }

  get isFlushDue(): boolean {
    return this.at >= this.#flushAt;
  }

  /** Whether some written bytes are not yet visible to the destination's reader. */
  get hasUnflushed(): boolean {
    return this.at > 0 || !!this.destination?.unflushedBytes;
  }

  /** Whether `addChunk` may be called. */
  get takesChunks(): boolean {
    return this.destination?.addChunk !== undefined;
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

  /** Writes `text` as UTF-8. It must have no lone surrogate, and be small enough to buffer. */
  text(text: string): void {
    // First assume ASCII: reserving for the worst case would triple the target's memory.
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

  /** Writes `chunk`, which must cover its whole buffer, with no copy. Requires `takesChunks`. */
  addChunk(chunk: Uint8Array<ArrayBuffer>): void {
    this.commit();
    this.committed += chunk.length;
    this.#flushAt -= chunk.length;
    this.destination!.addChunk!(chunk);
    this.onBorrow?.();
  }

  /** Commits the written bytes to the target, and gives back the rest of the borrowed memory. */
  commit(): void {
    const count = this.at;
    this.committed += count;
    this.#flushAt -= count;
    this.#drop();
    if (count > 0) this.#target.advance(count);
  }

  /**
   * Discards uncommitted bytes after a failure. It also makes `isFlushDue` true, so that the caller
   * tries to flush and gets the error.
   */
  fail(): void {
    this.#drop();
    this.#flushAt = 0;
  }

  /** Starts to count another document. */
  restart(): void {
    this.#paced -= this.length;
    this.#drop();
    this.committed = this.lastRecordEnd = this.#reported = 0;
    if (!this.destination) this.#flushAt = Infinity;
  }

  /** Counts a step of work. Returns a promise if it is time to yield to the event loop. */
  countStep(): Promise<void> | undefined {
    const { length } = this;
    const bytes = Math.max(0, length - this.#paced);
    this.#paced += bytes;
    // Progress is normally reported at each flush, but a plain buffer is never flushed.
    if (!this.destination && length - this.#reported >= PIECE_SIZE) this.reportProgress();
    return (this.#pace ??= new Pace()).spend(bytes + WORK_PER_STEP);
  }

  /** Calls `onProgress` with `length`, unless a length as large has been reported already. */
  reportProgress(length: number = this.length): void {
    if (length <= this.#reported) return;
    this.#reported = length;
    this.onProgress?.call(undefined, length, this.statedLength);
  }

  /** Commits and publishes. `isFlushDue` stays true until the destination has taken the bytes. */
  async flush(options?: { signal?: AbortSignal }): Promise<void> {
    await this.#flush(false, options);
  }

  /**
   * The flush to use when `isFlushDue` is true. Unlike `flush`, it throws synchronously, and
   * returns a promise only if the writer may have to wait. It does not wait for a sink to take the
   * bytes unless `onProgress` is set, because that callback must report only bytes that were taken.
   */
  autoFlush(): Promise<void> | undefined {
    return this.#flush(!this.onProgress);
  }

  /** Like `flush`, but holds back the uncommitted bytes of an unfinished record. */
  flushRecords(): Promise<void> {
    const end = Math.max(0, this.lastRecordEnd - this.committed);
    const kept = this.bytes.slice(end, this.at);
    this.at -= kept.length;
    const flushed = this.flush();
    if (kept.length > 0) this.copy(kept);
    return flushed;
  }

  /**
   * Throws if the document is longer than `statedLength`. With `isFinal`, also if it is shorter.
   */
  checkLength(isFinal: boolean): void {
    const stated = this.statedLength;
    if (stated === undefined || (isFinal ? this.length === stated : this.length <= stated)) return;
    throw new RangeError(
      `The body was stated to be ${stated} bytes, but is ${isFinal ? this.length : "longer"}: ` +
        "a value or a source has changed, or a size was wrong",
    );
  }

  #flush(inBackground: boolean, options?: { signal?: AbortSignal }): Promise<void> | undefined {
    this.checkLength(false);
    this.commit();
    const { length, destination } = this;
    if (!destination) return void this.reportProgress();
    // Hold back the last bytes until `close`. If the writer failed after sending them, the body
    // would have its stated length, and so look complete.
    if (length === this.statedLength) return undefined;
    this.#flushAt = 0;
    const wait = inBackground && destination.flushInBackground
      ? destination.flushInBackground()
      : destination.flush(options);
    return wait ? wait.then(() => this.#endFlush(length)) : void this.#endFlush(length);
  }

  #endFlush(length: number): void {
    const { flushSize, unflushedBytes } = this.destination!;
    this.#flushAt = flushSize - unflushedBytes;
    // Don't report an old document's length if `reset` has begun a new document meanwhile.
    if (length <= this.length) this.reportProgress(length);
  }

  /** Gives back the borrowed memory, and discards whatever was written there. */
  #drop(): void {
    this.bytes = NO_BYTES;
    this.at = this.end = 0;
  }

  #borrow(size: number): void {
    this.commit();
    const bytes = this.#target.getBuffer(size);
    if (!(bytes.length >= size)) {
      throw new RangeError(`getBuffer must lend at least ${size} bytes, got ${bytes.length}`);
    }
    this.bytes = bytes;
    this.end = bytes.length;
    this.onBorrow?.();
    const { destination } = this;
    if (destination) {
      this.#flushAt = Math.min(this.#flushAt, destination.flushSize - destination.unflushedBytes);
    }
  }
}
