import { ByteQueue } from "../../../bytes/byte_queue.ts";
import { type ByteStreamOutlet, createByteStream } from "../../../bytes/byte_stream.ts";
import { join } from "../../../bytes/copying.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { ignore, interruptible, onAbort } from "../../../bytes/settle.ts";
import { Pace } from "../../../bytes/turns.ts";
import { cancelReason } from "../../../pipe/channel.ts";
import { Destination } from "./destination.ts";

type Bytes = Uint8Array<ArrayBuffer>;

/**
 * The fixed cost of one pull, in bytes of work. `Pace` adds up the work to decide when to yield to
 * the event loop.
 */
const PULL_COST = 256;

/**
 * A byte stream as a destination. It lets the writer encode base64 straight into the chunk that the
 * reader gets, whereas a pipe's `readable` would copy every byte.
 *
 * ```text
 * | #chunks: each is handed on as it is | #queue: small writes, copied out |
 * |<------------ #published ------------------------>|<- unflushedBytes -->|
 * ```
 */
export class StreamDestination extends Destination {
  readonly readable: ReadableStream<Bytes>;
  readonly flushSize: number = PIECE_SIZE;
  unflushedBytes = 0;
  #published = 0;
  #chunks: Bytes[] = [];
  #queue = new ByteQueue();
  #isClosed = false;
  #failure = new FailureLatch();
  #stopListeners = new Set<(reason: unknown) => void>();
  #outlet!: ByteStreamOutlet;
  #start: (() => void) | undefined;
  /** Settles the pull that waits for bytes. */
  #endPull: (() => void) | undefined;
  /** The promise that flushes wait for while the reader is behind, and its two callbacks. */
  #room: Promise<void> | undefined;
  #resolveRoom = ignore;
  #rejectRoom: (reason: unknown) => void = ignore;
  #pace = new Pace();
  #lastSent = 0;

  /** `start` is called at the first pull. */
  constructor(start: () => void) {
    super();
    this.#start = start;
    this.readable = createByteStream({
      start: (outlet) => this.#outlet = outlet,
      pull: () => {
        const turn = this.#pace.spend(this.#lastSent + PULL_COST);
        return turn ? turn.then(() => this.#pull()) : this.#pull();
      },
      cancel: (reason) => this.#stop(reason),
    });
  }

  getBuffer(minSize: number = 1): Bytes {
    this.#throwIfStopped();
    const queue = this.#queue;
    queue.reserve(minSize);
    return queue.bytes.subarray(queue.end);
  }

  advance(count: number): void {
    this.#queue.end += count;
    this.unflushedBytes += count;
  }

  override addChunk(chunk: Bytes): void {
    this.#throwIfStopped();
    const queue = this.#queue;
    this.unflushedBytes += chunk.length;
    // Prepend any queued bytes, such as the member's key, so that they don't go as a tiny chunk.
    if (queue.length > 0) {
      chunk = join(queue.bytes.subarray(queue.start, queue.end), chunk) as Bytes;
    }
    queue.start = queue.end;
    this.#chunks.push(chunk);
  }

  flush(options?: { signal?: AbortSignal }): Promise<void> | undefined {
    const signal = options?.signal;
    this.#throwIfStopped();
    if (signal) signal.throwIfAborted();
    this.#publish();
    if (this.#published < this.flushSize) return undefined;
    const room = this.#room ??= new Promise((resolve, reject) => {
      this.#resolveRoom = resolve;
      this.#rejectRoom = reject;
    });
    return signal ? interruptible(room, (interrupt) => onAbort(signal, interrupt)) : room;
  }

  close(): undefined {
    this.#throwIfStopped();
    this.#isClosed = true;
    this.#publish();
  }

  abort(reason: unknown): void {
    if (this.#isClosed) return;
    this.#outlet.error(reason);
    this.#stop(reason);
  }

  onStop(listener: (reason: unknown) => void): () => void {
    if (this.#failure.hasFailed) listener(this.#failure.reason);
    else this.#stopListeners.add(listener);
    return () => this.#stopListeners.delete(listener);
  }

  #throwIfStopped(): void {
    if (this.#failure.hasFailed) throw cancelReason(this.#failure.reason);
  }

  #pull(): Promise<void> | undefined {
    const start = this.#start;
    if (start) {
      this.#start = undefined;
      this.#queue.adoptRecycled();
      start();
    }
    if (this.#failure.hasFailed || this.#send()) return undefined;
    return new Promise((resolve) => this.#endPull = resolve);
  }

  #publish(): void {
    this.#published += this.unflushedBytes;
    this.unflushedBytes = 0;
    const endPull = this.#endPull;
    if (!endPull || !this.#send()) return;
    this.#endPull = undefined;
    endPull();
  }

  /** Sends bytes, or closes the stream. Returns false if there is nothing to do yet. */
  #send(): boolean {
    if (this.#published > 0) {
      this.#lastSent = this.#chunks.length > 0 ? this.#sendChunk() : this.#sendQueued();
      this.#published -= this.#lastSent;
      if (this.#room && this.#published <= this.flushSize / 2) {
        this.#room = undefined;
        this.#resolveRoom();
      }
    } else if (!this.#isClosed) return false;
    if (this.#isClosed && this.#published === 0) {
      this.#queue.recycle();
      this.#outlet.close();
    }
    return true;
  }

  #sendChunk(): number {
    const chunk = this.#chunks[0]!;
    const { length } = chunk;
    const sent = length <= this.#published
      ? this.#outlet.send(chunk, chunk.byteOffset === 0)
      : this.#outlet.send(chunk.subarray(0, this.#published));
    if (sent === length) this.#chunks.shift();
    else this.#chunks[0] = chunk.subarray(sent);
    return sent;
  }

  #sendQueued(): number {
    const queue = this.#queue;
    const sent = this.#outlet.send(
      queue.bytes.subarray(queue.start, queue.start + this.#published),
    );
    queue.start += sent;
    return sent;
  }

  #stop(reason: unknown): void {
    if (!this.#failure.fail(reason)) return;
    for (const listener of this.#stopListeners) listener(reason);
    this.#chunks = [];
    this.#queue.clear();
    this.#published = this.unflushedBytes = 0;
    this.#endPull?.();
    this.#rejectRoom(cancelReason(reason));
  }
}
