import { checkRange, limitOption } from "../bytes/arguments.ts";
import { ByteQueue, NO_BYTES, putBack } from "../bytes/byte_queue.ts";
import { abortError, ignore } from "../bytes/settle.ts";
import type { PipeOptions, ReadResult } from "./types.ts";

export const PIPE_OPTIONS = ["pauseThreshold", "resumeThreshold", "maxBufferSize"];

/** The error to throw after the reader's `cancel(reason)`. It is an `AbortError` by default. */
export function cancelReason(reason: unknown): unknown {
  return reason ?? abortError("The pipe's reader was cancelled");
}

/**
 * The bytes and the state that the two ends of a pipe share. Each end stores its own pending calls.
 * When one end makes progress, the channel wakes the other. *Published* bytes are visible to the
 * reader. *Examined* bytes are those that the reader has looked at but not consumed.
 *
 * ```text
 * 0            examined        published           length
 * |  examined  |  unexamined   |  unpublished      |  free, and lent to the writer
 * └──── lent to the reader ────┘
 * ```
 *
 * Invariant: `0 <= examined <= published <= length`. Only unexamined bytes count towards
 * back-pressure.
 *
 * The channel is *closed* when the writer has finished, and the reader can still read the rest. It
 * is *stopped* when the writer aborts or the reader cancels, before or after closing. A stopped
 * channel drops its bytes and accepts no more.
 */
export class Channel {
  readonly pauseThreshold: number;
  readonly maxBufferSize: number;
  #resumeThreshold: number;
  #isClosed = false;
  #stoppedBy: "writer" | "reader" | undefined;
  #stopReason: unknown;
  #queue = new ByteQueue(true);
  #examined = 0;
  #published = 0;
  #hasNewFlush = false;
  #isReaderWaiting = false;
  /**
   * The room left in the open batch, in bytes, or 0 if no batch is open. A *batch* is a run of
   * small writes that does not wake the reader until it ends: see burst.ts.
   */
  #batchRoom = 0;
  /** The buffer that `lendFreeSpace` last used, and the index of its first uncommitted byte. */
  #lentBuffer: Uint8Array = NO_BYTES;
  #lentAt = 0;
  #wakeReader = ignore;
  #wakeWriter = ignore;
  #stopListeners: ((reason: unknown) => void)[] = [];

  constructor(options: PipeOptions = {}) {
    const pause = limitOption("pauseThreshold", options.pauseThreshold, 65536);
    if (pause < 1) checkRange("pauseThreshold", pause, 1, Infinity);
    const resume = limitOption("resumeThreshold", options.resumeThreshold, Math.floor(pause / 2));
    if (resume > pause) checkRange("resumeThreshold", resume, 0, pause);
    this.pauseThreshold = pause;
    this.#resumeThreshold = resume;
    this.maxBufferSize = limitOption("maxBufferSize", options.maxBufferSize, 268435456);
  }

  /** The number of bytes in the channel, published or not. */
  get length(): number {
    return this.#queue.length;
  }

  get published(): number {
    return this.#published;
  }

  get unexamined(): number {
    return this.#published - this.#examined;
  }

  /** Whether there was a flush that the reader has not been told of. */
  get hasNewFlush(): boolean {
    return this.#hasNewFlush;
  }

  /** Whether the writer must pause. False while a read waits, since pausing would deadlock. */
  get isFull(): boolean {
    return this.unexamined >= this.pauseThreshold && !this.#isReaderWaiting;
  }

  get mayResume(): boolean {
    return this.unexamined <= this.#resumeThreshold || this.#isReaderWaiting || this.isStopped;
  }

  /** Whether a batch of small writes is open. Reads wait for it to end. */
  get isBatching(): boolean {
    return this.#batchRoom > 0;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  get isStopped(): boolean {
    return this.#stoppedBy !== undefined;
  }

  /** The end that stopped the channel: the writer with `abort`, or the reader with `cancel`. */
  get stoppedBy(): "writer" | "reader" | undefined {
    return this.#stoppedBy;
  }

  /** The reason for the abort or the cancel. It is `undefined` if `cancel` got no reason. */
  get stopReason(): unknown {
    return this.#stopReason;
  }

  // The writing end's methods.

  /** Sets the function to call whenever a waiting write may be able to continue. */
  connectWriter(wake: () => void): void {
    this.#wakeWriter = wake;
  }

  /** Lends the free space to the writer, after growing it to at least `minSize` bytes. */
  lendFreeSpace(minSize: number): Uint8Array<ArrayBuffer> {
    const queue = this.#queue;
    queue.reserve(minSize);
    this.#lentBuffer = queue.bytes;
    this.#lentAt = queue.end;
    return queue.bytes.subarray(queue.end);
  }

  /** Appends the next `count` bytes of the lent space, without publishing them. */
  commit(count: number): void {
    if (this.isStopped) return;
    const queue = this.#queue;
    // `unread` may have moved the queue to new storage since the space was lent.
    if (this.#lentBuffer !== queue.bytes) {
      queue.bytes.set(this.#lentBuffer.subarray(this.#lentAt, this.#lentAt + count), queue.end);
    }
    this.#lentAt += count;
    queue.end += count;
  }

  /** Appends a copy of `bytes` and publishes all bytes. It does not wake the reader. */
  append(bytes: Uint8Array, isFlush: boolean): void {
    if (bytes.length > 0 && !this.isStopped) this.#queue.push(bytes);
    if (isFlush) this.#hasNewFlush = true;
    this.#published = this.#queue.length;
  }

  /**
   * Starts a batch, and returns how many bytes it may hold: `size`, or the room left below
   * `pauseThreshold` if that is less.
   */
  beginBatch(size: number): number {
    return this.#batchRoom = Math.max(0, Math.min(size, this.pauseThreshold - this.unexamined));
  }

  /** Lets the reader see the batch, if one is open. */
  endBatch(): void {
    if (this.isBatching) this.notifyReader();
  }

  /**
   * Appends and publishes `bytes` as part of the open batch, and returns true. Returns false if no
   * batch is open, or if `bytes` is empty, would fill the batch, or would need a larger buffer.
   */
  appendToBatch(bytes: Uint8Array): boolean {
    const queue = this.#queue;
    const size = bytes.length;
    if (size === 0 || size >= this.#batchRoom || queue.end + size > queue.bytes.length) {
      return false;
    }
    queue.bytes.set(bytes, queue.end);
    queue.end += size;
    this.#published += size;
    this.#batchRoom -= size;
    return true;
  }

  /** Ends the batch, if one is open, and wakes the reader. */
  notifyReader(): void {
    this.#batchRoom = 0;
    this.#wakeReader();
  }

  /** Closes the writing end, and publishes all bytes as a flush. It does not wake the reader. */
  close(): void {
    this.#isClosed = true;
    this.append(NO_BYTES, true);
  }

  /** Stops the channel because the writer has failed. */
  abort(reason: unknown): void {
    this.#stop("writer", reason);
  }

  // The reading end's methods.

  /** Sets the function to call whenever a waiting read may be able to continue. */
  connectReader(wake: () => void): void {
    this.#wakeReader = wake;
  }

  /** Records whether a read is waiting for more bytes. A waiting read resumes a paused writer. */
  setReaderWaiting(isWaiting: boolean): void {
    this.#isReaderWaiting = isWaiting;
    if (isWaiting) this.#wakeWriter();
  }

  /** The published bytes, *borrowed* until the channel next changes. */
  peek(): Uint8Array<ArrayBuffer> {
    const { bytes, start } = this.#queue;
    return bytes.subarray(start, start + this.#published);
  }

  /**
   * Lends the published bytes to the reader, and keeps them in place until `consume`.
   * `isReadCanceled` says whether `cancelPendingRead` ended the read.
   */
  lendPublished(isReadCanceled: boolean): ReadResult {
    const isFlush = this.#hasNewFlush;
    this.#hasNewFlush = false;
    this.#queue.pinned = this.#queue.bytes;
    return { buffer: this.peek(), isFlush, isCompleted: this.isClosed, isCanceled: isReadCanceled };
  }

  /** Whether the reader has been lent bytes and has not yet called `consume`. */
  get isLentToReader(): boolean {
    return this.#queue.pinned !== undefined;
  }

  /** Marks the latest flush as seen, for a reader that does not use `lendPublished`. */
  acknowledgeFlush(): void {
    this.#hasNewFlush = false;
  }

  /** Marks the first `examined` bytes as examined, and then drops the first `consumed` bytes. */
  consume(consumed: number, examined: number): void {
    if (this.isStopped) return;
    this.#queue.pinned = undefined;
    this.#queue.start += consumed;
    this.#published -= consumed;
    this.#examined = examined - consumed;
    this.#wakeWriter();
  }

  /** Puts `bytes` back in front of the others, and marks all published bytes as unexamined. */
  unread(bytes: Uint8Array): void {
    if (this.isStopped) return;
    if (bytes.length > 0) putBack(this.#queue, bytes);
    this.#published += bytes.length;
    this.#examined = 0;
  }

  /** Stops the channel because the reader wants no more. */
  cancel(reason: unknown): void {
    this.#stop("reader", reason);
  }

  /** Calls `listener` when the channel stops, and returns the function that stops listening. */
  onStop(listener: (reason: unknown) => void): () => void {
    if (this.isStopped) listener(this.stopReason);
    else this.#stopListeners.push(listener);
    return () => {
      this.#stopListeners = this.#stopListeners.filter((other) => other !== listener);
    };
  }

  #stop(end: "writer" | "reader", reason: unknown): void {
    if (this.isStopped) return;
    this.#stoppedBy = end;
    this.#stopReason = reason;
    this.notifyReader();
    this.#wakeWriter();
    // Drop the bytes last, because a listener may return the unread bytes to their source.
    for (const listener of this.#stopListeners.splice(0)) listener(reason);
    this.#queue.clear();
    this.#examined = this.#published = 0;
  }
}

/** The key of the method by which a `PipeReader` or `PipeWriter` hands out its channel. */
export const GET_CHANNEL: unique symbol = /* @__PURE__ */ Symbol("getChannel");

/** The channel of a `PipeReader` or `PipeWriter`, for the layers that are built on them. */
export function channelOf(end: object): Channel {
  return (end as { [GET_CHANNEL](): Channel })[GET_CHANNEL]();
}

/**
 * Returns `channel` if it is a `Channel`. Otherwise a user has called a constructor such as `new
 * PipeReader()` directly, so this throws with `advice`.
 */
export function checkChannel(channel: unknown, advice: string): Channel {
  if (channel instanceof Channel) return channel;
  throw new TypeError(`Illegal constructor: use ${advice}`);
}
