import { checkRange, limitOption } from "../bytes/arguments.ts";
import { ByteQueue, NO_BYTES } from "../bytes/byte_queue.ts";
import { FailureLatch } from "../bytes/failure.ts";
import { abortError, ignore } from "../bytes/settle.ts";
import { Host } from "../io/own_source.ts";
import type { PipeOptions, ReadResult } from "./types.ts";

/** The names of {@link PipeOptions}. */
export const PIPE_OPTIONS = ["pauseThreshold", "resumeThreshold", "maxBufferSize"];

// A channel's states. From CANCELED on it is stopped: its bytes are dropped, and it takes no more.
//
//   OPEN ──close──> CLOSED ──cancel──> CLOSED_AND_CANCELED <──close── CANCELED <──cancel── OPEN
//   OPEN or CLOSED ──abort──> ABORTED
const OPEN = 0;
const CLOSED = 1;
const CANCELED = 2;
const CLOSED_AND_CANCELED = 3;
const ABORTED = 4;

/** The error for a reader's `cancel(reason)`, which may have come with no reason. */
export function cancelReason(reason: unknown): unknown {
  return reason ?? abortError("The pipe's reader was cancelled");
}

/**
 * The bytes and the state that the two ends of a pipe share. Only its own methods change them. The
 * ends keep the calls that wait, and the channel wakes an end whenever the other has made progress.
 *
 * ```text
 * 0            examined        published           length
 * |  examined  |  unexamined   |  unpublished      |  free, and lent to the writer
 * └──── lent to the reader ────┘
 * ```
 *
 * Invariant: `0 <= examined <= published <= length`, and all three are 0 once the channel has
 * stopped. Only unexamined bytes count towards back-pressure.
 */
export class Channel {
  readonly pauseThreshold: number;
  readonly resumeThreshold: number;
  readonly maxBufferSize: number;
  #state = OPEN;
  /** Why the channel stopped. */
  #failure = new FailureLatch();
  #queue = new ByteQueue(true);
  #examined = 0;
  #published = 0;
  #hasNewFlush = false;
  #isReaderWaiting = false;
  /** The bytes that may still join the open batch, or 0 if none is open. See `Burst`. */
  #batchRoom = 0;
  /** The storage of the free space that the writer was lent, and where its unused part starts. */
  #lentFrom: Uint8Array = NO_BYTES;
  #lentAt = 0;
  #wakeReader = ignore;
  #wakeWriter = ignore;
  #stopListeners: ((reason: unknown) => void)[] = [];

  constructor(options: PipeOptions = {}) {
    const pause = limitOption("pauseThreshold", options.pauseThreshold, 65536);
    checkRange("pauseThreshold", Math.min(pause, 1), 1, Infinity);
    const resume = limitOption("resumeThreshold", options.resumeThreshold, Math.floor(pause / 2));
    if (resume > pause) checkRange("resumeThreshold", resume, 0, pause);
    this.pauseThreshold = pause;
    this.resumeThreshold = resume;
    this.maxBufferSize = limitOption("maxBufferSize", options.maxBufferSize, 268435456);
  }

  /** All bytes that the channel holds. */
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

  /** Whether a read waits for more bytes. Pausing the writer then would be a deadlock. */
  get isReaderWaiting(): boolean {
    return this.#isReaderWaiting;
  }

  get isBatching(): boolean {
    return this.#batchRoom > 0;
  }

  /** Whether the writer has closed its end. */
  get isClosed(): boolean {
    return this.#state === CLOSED || this.#state === CLOSED_AND_CANCELED;
  }

  /** Whether the writer has aborted or the reader has cancelled. */
  get isStopped(): boolean {
    return this.#state >= CANCELED;
  }

  /** The reason for the abort or the cancel. A cancel may have none. */
  get stopReason(): unknown {
    return this.#failure.reason;
  }

  /** Whether the writer's abort is what stopped the channel. */
  get aborted(): boolean {
    return this.#state === ABORTED;
  }

  /** Whether the reader's cancel is what stopped the channel. */
  get canceled(): boolean {
    return this.isStopped && !this.aborted;
  }

  // The writing end's methods.

  /** Sets the function to call whenever a waiting write may be able to continue. */
  connectWriter(wake: () => void): void {
    this.#wakeWriter = wake;
  }

  /** Lends the free space, which is made at least `minSize` bytes long. */
  lendFreeSpace(minSize: number): Uint8Array<ArrayBuffer> {
    const queue = this.#queue;
    queue.reserve(minSize);
    this.#lentFrom = queue.bytes;
    this.#lentAt = queue.end;
    return queue.bytes.subarray(queue.end);
  }

  /** Adds the next `count` bytes of the lent free space, unpublished. */
  commit(count: number): void {
    if (this.isStopped) return;
    const queue = this.#queue;
    // `unread` may have moved the queue to new storage since the space was lent.
    if (this.#lentFrom !== queue.bytes) {
      queue.bytes.set(this.#lentFrom.subarray(this.#lentAt, this.#lentAt + count), queue.end);
    }
    this.#lentAt += count;
    queue.end += count;
  }

  /** Adds a copy of `bytes` and publishes everything. The reader is not woken until `notifyReader`. */
  append(bytes: Uint8Array, isFlush: boolean): void {
    if (bytes.length > 0 && !this.isStopped) this.#queue.push(bytes);
    if (isFlush) this.#hasNewFlush = true;
    this.#published = this.#queue.length;
  }

  /** Lets up to `room` bytes be added by `appendToBatch`. Reads wait until `notifyReader`. */
  beginBatch(room: number): void {
    this.#batchRoom = room;
  }

  /** Like `append`, if a batch is open and `bytes` fit in it. Returns whether they did. */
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

  /** Publishes the last bytes. Like `append`, it does not wake the reader. */
  close(): void {
    if (this.#state === OPEN) this.#state = CLOSED;
    else if (this.#state === CANCELED) this.#state = CLOSED_AND_CANCELED;
    this.append(NO_BYTES, true);
  }

  /** Stops the channel because the writer has failed. */
  abort(reason: unknown): void {
    this.#stop(ABORTED, reason);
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

  /** Lends the published bytes, which then stay where they are until `consume`. */
  lendPublished(isCanceled: boolean): ReadResult {
    const isFlush = this.#hasNewFlush;
    this.#hasNewFlush = false;
    this.#queue.pinned = this.#queue.bytes;
    return { buffer: this.peek(), isFlush, isCompleted: this.isClosed, isCanceled };
  }

  /** Whether the reader has been lent bytes and has not yet called `consume`. */
  get isLentToReader(): boolean {
    return this.#queue.pinned !== undefined;
  }

  /** Marks the latest flush as seen, for a reader that does not use `lendPublished`. */
  acknowledgeFlush(): void {
    this.#hasNewFlush = false;
  }

  /** Drops the first `consumed` bytes. `examined` counts from the same start. */
  consume(consumed: number, examined: number): void {
    if (this.isStopped) return;
    this.#queue.pinned = undefined;
    this.#queue.start += consumed;
    this.#published -= consumed;
    this.#examined = examined - consumed;
    this.#wakeWriter();
  }

  /** Puts `bytes` back in front, and makes all that is published unexamined again. */
  unread(bytes: Uint8Array): void {
    if (this.isStopped) return;
    if (bytes.length > 0) this.#queue.unshift(bytes);
    this.#published += bytes.length;
    this.#examined = 0;
  }

  /** Stops the channel because the reader wants no more. */
  cancel(reason: unknown): void {
    this.#stop(this.isClosed ? CLOSED_AND_CANCELED : CANCELED, reason);
  }

  /** Calls `listener` when the channel stops, and returns the function that stops listening. */
  onStop(listener: (reason: unknown) => void): () => void {
    if (this.isStopped) listener(this.stopReason);
    else this.#stopListeners.push(listener);
    return () => {
      this.#stopListeners = this.#stopListeners.filter((other) => other !== listener);
    };
  }

  #stop(state: number, reason: unknown): void {
    if (!this.#failure.fail(reason)) return;
    this.#state = state;
    this.notifyReader();
    this.#wakeWriter();
    // The bytes are dropped last, because a listener may give the unread ones back to their source.
    for (const listener of this.#stopListeners.splice(0)) listener(reason);
    this.#queue.clear();
    this.#examined = this.#published = 0;
  }
}

/** A private link from an end to its channel. A `WeakMap` would do, but doubles the time in GC. */
class Link extends Host {
  #channel: Channel;

  constructor(end: object, channel: Channel) {
    super(end);
    this.#channel = channel;
  }

  static follow(end: object): Channel | undefined {
    return #channel in end ? end.#channel : undefined;
  }
}

/** The channel of a `PipeReader` or `PipeWriter`, for the layers that are built on them. */
export function channelOf(end: object): Channel {
  return Link.follow(end)!;
}

/** Links a new end to its channel. A user who calls an end's constructor gets `advice` as an error. */
export function attach(end: object, channel: unknown, advice: string): Channel {
  if (!(channel instanceof Channel)) throw new TypeError(`Illegal constructor: use ${advice}`);
  new Link(end, channel);
  return channel;
}
