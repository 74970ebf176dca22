import { BytePuller } from "../io/byte_puller.ts";
import { ByteQueue, NO_BYTES } from "../bytes/byte_queue.ts";
import { copySpan } from "../bytes/copying.ts";
import { ignore } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { FailureLatch } from "../bytes/failure.ts";
import { cancelReason } from "../pipe/channel.ts";
import { openSource } from "../io/source.ts";
import type { ByteSource } from "../io/types.ts";
import { FrameError } from "./frame_error.ts";
import { MAX_PREFIX_SIZE, type Prefix, prefixSize, readPrefix } from "./prefix.ts";
import type { PrefixFormat } from "./prefix_format.ts";

/**
 * `Pace` decides when to yield to the event loop by counting bytes of work. Each frame and each
 * pull from the source counts as this many bytes.
 */
const STEP_COST = 32;

/** The settings of a {@link FrameScanner}. `limit` and `refuse` may be changed between frames. */
export interface ScanRules {
  prefix: Prefix | PrefixFormat;
  /** The largest body allowed, in bytes. */
  limit: number;
  /** Makes the error for a body that is larger than `limit`. */
  refuse(length: number, offset: number): Error;
  /** Wraps an error of the source. Without it, that error is thrown unchanged. */
  explain?: ((failure: unknown) => unknown) | undefined;
  preventCancel?: boolean | undefined;
}

/**
 * Finds frames in a source, synchronously. A frame within one chunk is usually not copied. A frame
 * that spans chunks is collected in `#buffer`, which grows only as the bytes arrive.
 *
 * No method waits. When the input runs out, a method asks the source for more and returns early.
 * The caller should then check `isEnded`, and if that is false, try again when `onReady` is called.
 */
export class FrameScanner {
  /** The last frame's body is `bytes` from `start` to `end`, *borrowed* until the next call. */
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  /** Where the next frame begins in the stream. */
  offset = 0;
  /** Whether a method needed more input after the source had ended. */
  isEnded = false;
  /** Called when a pull or a pause for the event loop has finished. */
  onReady: () => void = ignore;
  #rules: ScanRules;
  #puller: BytePuller;
  /** The unread input is all of `#buffer`, and then `#chunk` from `#at`. */
  #buffer: ByteQueue;
  #chunk: Uint8Array<ArrayBuffer> = NO_BYTES;
  #at = 0;
  /** The size of the prefix that `#frameSize` read last. */
  #prefixSize = 0;
  /** The number of bytes before a frame's length field. See {@link PrefixFormat.tagSize}. */
  #tagSize: number;
  #isPulling = false;
  #isCanceled = false;
  #failure = new FailureLatch();
  #pace = new Pace();
  #mayYield = false;
  #isYielding = false;

  /**
   * To reuse memory, pass an empty `buffer`. `cancel` makes the buffer drop its storage, so to use
   * that storage again, save `buffer.bytes` before cancelling.
   */
  constructor(source: ByteSource, rules: ScanRules, buffer: ByteQueue = new ByteQueue()) {
    this.#buffer = buffer;
    this.#rules = rules;
    this.#tagSize = typeof rules.prefix === "string" ? 0 : rules.prefix.tagSize;
    this.#puller = new BytePuller(openSource(source), rules.preventCancel);
  }

  /**
   * Moves to the next frame. Returns false if that frame has not fully arrived. With `mayYield`, it
   * also returns false when it is time to yield to the event loop.
   */
  next(mayYield = false): boolean {
    this.#mayYield = mayYield;
    if (this.#mustYield(STEP_COST)) return false;
    const buffer = this.#buffer;
    if (buffer.start === buffer.end) {
      if (this.#at === this.#chunk.length && !this.#nextChunk()) return false;
      const chunk = this.#chunk;
      const at = this.#at;
      const size = this.#frameSize(chunk, at, chunk.length);
      if (size > 0 && at + size <= chunk.length) {
        this.#at = at + size;
        return this.#setBody(chunk, at, size);
      }
    }
    let size: number;
    while ((size = this.#frameSize(buffer.bytes, buffer.start, buffer.end)) === 0) {
      if (!this.#fillBuffer(buffer.length + 1)) return this.#failIfEnded("its prefix");
    }
    if (!this.#fillBuffer(size)) return this.#failIfEnded(`its ${size} bytes`);
    buffer.start += size;
    return this.#setBody(buffer.bytes, buffer.start - size, size);
  }

  /** The unread byte at `index`, or -1 if it has not arrived. */
  peek(index: number): number {
    this.#mayYield = false;
    return this.#fillBuffer(index + 1) ? this.#buffer.bytes[this.#buffer.start + index]! : -1;
  }

  /** Drops up to `count` unread bytes without buffering them, and returns how many it dropped. */
  discard(count: number): number {
    this.#mayYield = true;
    let dropped = Math.min(count, this.#buffer.length);
    this.#buffer.start += dropped;
    while (dropped < count && (this.#at < this.#chunk.length || this.#nextChunk())) {
      const step = Math.min(count - dropped, this.#chunk.length - this.#at);
      this.#at += step;
      dropped += step;
    }
    this.offset += dropped;
    return dropped;
  }

  /**
   * Cancels the source. With `preventCancel`, releases the source instead and gives it the unread
   * bytes back. Later reads throw.
   */
  cancel(reason: unknown): void {
    if (this.#isCanceled) return;
    this.#isCanceled = true;
    this.#failure.fail(cancelReason(reason));
    const buffer = this.#buffer;
    if (this.#rules.preventCancel) {
      // Pin the buffer's storage so that `push` can't overwrite the last body, which the caller may
      // still be using.
      buffer.pinned = buffer.bytes;
      buffer.push(this.#chunk.subarray(this.#at));
      buffer.push(this.#puller.take() ?? NO_BYTES);
    }
    const unread = buffer.bytes.subarray(buffer.start, buffer.end);
    buffer.clear();
    this.bytes = this.#chunk = NO_BYTES;
    this.#at = 0;
    this.#puller.cancel(reason, unread);
  }

  /** The size of the frame at `at`, including its prefix, or 0 if the prefix is incomplete. */
  #frameSize(bytes: Uint8Array, at: number, end: number): number {
    const rules = this.#rules;
    const { prefix } = rules;
    if (typeof prefix !== "string") return this.#customFrameSize(prefix, bytes, at, end);
    const size = prefixSize(prefix, bytes, at, end);
    if (size === 0) return 0;
    if (size < 0) {
      throw new FrameError(
        `The varint at byte ${this.offset} does not end within ${MAX_PREFIX_SIZE} bytes`,
        { code: "bad-prefix", offset: this.offset },
      );
    }
    const length = readPrefix(prefix, bytes, at);
    if (length > rules.limit) throw rules.refuse(length, this.offset);
    this.#prefixSize = size;
    return size + length;
  }

  #customFrameSize(format: PrefixFormat, bytes: Uint8Array, at: number, end: number): number {
    const size = format.read(bytes, at, end, this.offset);
    if (size === 0) return 0;
    const bodySize = format.tagSize + format.length;
    if (bodySize > this.#rules.limit) throw this.#rules.refuse(bodySize, this.offset);
    this.#prefixSize = size;
    return size + format.length;
  }

  /** Points `bytes`, `start` and `end` at the body of the frame of `size` bytes at `at`. */
  #setBody(bytes: Uint8Array<ArrayBuffer>, at: number, size: number): true {
    this.bytes = bytes;
    this.start = at + this.#prefixSize;
    this.end = at + size;
    this.offset += size;
    if (this.#tagSize > 0) this.#prependTag(at);
    return true;
  }

  /** Joins the tag at `at` to the rest of the body, by removing the length field between them. */
  #prependTag(at: number): void {
    const buffer = this.#buffer;
    const tagSize = this.#tagSize;
    if (this.bytes === buffer.bytes) {
      this.start -= tagSize;
      buffer.bytes.copyWithin(this.start, at, at + tagSize);
      return;
    }
    // The frame is in the source's chunk, which must not be changed. So assemble the body in
    // `#buffer`, which is empty at this point.
    buffer.reserve(tagSize + this.end - this.start);
    const rest = copySpan(this.bytes, at, at + tagSize, buffer.bytes, buffer.end);
    this.end = copySpan(this.bytes, this.start, this.end, buffer.bytes, rest);
    this.start = buffer.end;
    this.bytes = buffer.bytes;
    buffer.start = buffer.end = this.end;
  }

  #failIfEnded(expected: string): false {
    if (!this.isEnded) return false;
    throw new FrameError(
      `The input ends inside the frame at byte ${this.offset}, ` +
        `with only ${this.#buffer.length} of ${expected}`,
      { code: "truncated", offset: this.offset },
    );
  }

  /** Moves input into the buffer until it holds `count` bytes. Returns false if input runs out. */
  #fillBuffer(count: number): boolean {
    const buffer = this.#buffer;
    while (buffer.length < count) {
      if (this.#at === this.#chunk.length && !this.#nextChunk()) return false;
      const end = Math.min(this.#at + count - buffer.length, this.#chunk.length);
      buffer.push(this.#chunk.subarray(this.#at, end));
      this.#at = end;
    }
    return true;
  }

  /** Counts `work`, and returns whether the scanner is pausing for the event loop. */
  #mustYield(work: number): boolean {
    if (!this.#mayYield || this.#isCanceled) return false;
    this.#isYielding ||= this.#pace.spend(work)?.then(this.#yielded) !== undefined;
    return this.#isYielding;
  }

  /** Moves to the source's next chunk. Returns false if none is available yet. */
  #nextChunk(): boolean {
    let work = this.#chunk.length;
    this.#chunk = NO_BYTES;
    this.#at = 0;
    for (;;) {
      this.#failure.throwIfFailed();
      if (this.#isPulling || this.#mustYield(work + STEP_COST)) return false;
      work = 0;
      const chunk = this.#puller.take();
      if (chunk) {
        // With `preventCancel`, copy the chunk: after a cancel the source may reuse its memory,
        // while the caller still holds a body.
        this.#chunk = this.#rules.preventCancel ? new Uint8Array(chunk) : toPlainBytes(chunk);
        return true;
      }
      if (this.#puller.isDone) {
        this.isEnded = true;
        return false;
      }
      try {
        this.#isPulling = this.#puller.pull()?.then(this.#pulled, this.#pullFailed) !== undefined;
      } catch (error) {
        this.#fail(error);
      }
    }
  }

  #fail(error: unknown): void {
    this.#failure.fail(this.#rules.explain?.(error) ?? error);
  }

  #yielded = (): void => {
    this.#isYielding = false;
    this.onReady();
  };

  #pulled = (): void => {
    this.#isPulling = false;
    this.onReady();
  };

  #pullFailed = (error: unknown): void => {
    this.#fail(error);
    this.#pulled();
  };
}

/**
 * Returns `bytes` as a plain `Uint8Array`, because callers use `slice` to copy, and a Node
 * `Buffer`'s `slice` only makes a view. Bytes in a `SharedArrayBuffer` are copied, since another
 * thread could change them after they have been checked.
 */
function toPlainBytes(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const { buffer } = bytes;
  return buffer instanceof ArrayBuffer
    ? new Uint8Array(buffer, bytes.byteOffset, bytes.length)
    : new Uint8Array(bytes);
}
