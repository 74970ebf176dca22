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

/** The work that `Pace` counts for one frame or one pull, in bytes. */
const STEP_COST = 32;

/** What a {@link FrameScanner} accepts. `limit` and `refuse` may be changed between frames. */
export interface ScanRules {
  prefix: Prefix | PrefixFormat;
  /** The longest body. */
  limit: number;
  /** Makes the error for a body past the limit. */
  refuse(length: number, offset: number): Error;
  /** Makes the error for a failure of the source, which otherwise is thrown as it is. */
  explain?: ((failure: unknown) => unknown) | undefined;
  preventCancel?: boolean | undefined;
}

/**
 * Finds frames in a source, synchronously. A frame that lies within one chunk is not copied. One that
 * spans chunks is collected in `#carry`, which grows only as the bytes arrive.
 *
 * No call waits. One that lacks input asks the source for more and returns, and `onReady` is called
 * when it is worth trying again. If the source has no more, `isEnded` is set instead.
 */
export class FrameScanner {
  /** The last frame's body is `bytes` from `start` to `end`, *borrowed* until the next call. */
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  /** Where the next frame begins in the stream. */
  offset = 0;
  /** Whether a call has lacked input because the source has ended. */
  isEnded = false;
  /** Called when it is worth trying again. */
  onReady: () => void = ignore;
  #rules: ScanRules;
  #puller: BytePuller;
  /** The unread input is all of `#carry`, and then `#chunk` from `#at`. */
  #carry = new ByteQueue();
  #chunk: Uint8Array<ArrayBuffer> = NO_BYTES;
  #at = 0;
  #prefixSize = 0;
  /** How many bytes at the start of each prefix belong to the body. */
  #keptSize: number;
  #isPulling = false;
  #isCanceled = false;
  #failure = new FailureLatch();
  #pace = new Pace();
  #mayYield = false;
  #isYielding = false;

  constructor(source: ByteSource, rules: ScanRules) {
    this.#rules = rules;
    this.#keptSize = typeof rules.prefix === "string" ? 0 : rules.prefix.keptSize;
    this.#puller = new BytePuller(openSource(source), rules.preventCancel);
  }

  /**
   * Moves to the next frame, if all of it has come. With `mayYield`, it also returns false when it
   * is time to yield to the event loop.
   */
  next(mayYield = false): boolean {
    this.#mayYield = mayYield;
    if (this.#mustYield(STEP_COST)) return false;
    const carry = this.#carry;
    if (carry.start === carry.end) {
      if (this.#at === this.#chunk.length && !this.#refill()) return false;
      const chunk = this.#chunk;
      const at = this.#at;
      const size = this.#measure(chunk, at, chunk.length);
      if (size > 0 && at + size <= chunk.length) {
        this.#at = at + size;
        return this.#setBody(chunk, at, size);
      }
    }
    let size: number;
    while ((size = this.#measure(carry.bytes, carry.start, carry.end)) === 0) {
      if (!this.#gather(carry.length + 1)) return this.#failIfEnded("its prefix");
    }
    if (!this.#gather(size)) return this.#failIfEnded(`its ${size} bytes`);
    carry.start += size;
    return this.#setBody(carry.bytes, carry.start - size, size);
  }

  /** The unread byte at `index`, or -1 if it has not come. */
  peek(index: number): number {
    this.#mayYield = false;
    return this.#gather(index + 1) ? this.#carry.bytes[this.#carry.start + index]! : -1;
  }

  /** Drops up to `count` unread bytes without buffering them, and returns how many had come. */
  discard(count: number): number {
    this.#mayYield = true;
    let dropped = Math.min(count, this.#carry.length);
    this.#carry.start += dropped;
    while (dropped < count && (this.#at < this.#chunk.length || this.#refill())) {
      const step = Math.min(count - dropped, this.#chunk.length - this.#at);
      this.#at += step;
      dropped += step;
    }
    this.offset += dropped;
    return dropped;
  }

  /** Stops the source, or with `preventCancel` gives it back what is unread. Later calls throw. */
  cancel(reason: unknown): void {
    if (this.#isCanceled) return;
    this.#isCanceled = true;
    this.#failure.fail(cancelReason(reason));
    const carry = this.#carry;
    if (this.#rules.preventCancel) {
      // The caller may still be using the last body, which may lie in the carry.
      carry.pinned = carry.bytes;
      carry.push(this.#chunk.subarray(this.#at));
      carry.push(this.#puller.take() ?? NO_BYTES);
    }
    const unread = carry.bytes.subarray(carry.start, carry.end);
    carry.clear();
    this.bytes = this.#chunk = NO_BYTES;
    this.#at = 0;
    this.#puller.cancel(reason, unread);
  }

  /** The size of the frame at `at` with its prefix, or 0 if the prefix goes on past `end`. */
  #measure(bytes: Uint8Array, at: number, end: number): number {
    const rules = this.#rules;
    const { prefix } = rules;
    if (typeof prefix !== "string") return this.#measureWith(prefix, bytes, at, end);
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

  #measureWith(format: PrefixFormat, bytes: Uint8Array, at: number, end: number): number {
    const size = format.read(bytes, at, end, this.offset);
    if (size === 0) return 0;
    const bodySize = format.keptSize + format.length;
    if (bodySize > this.#rules.limit) throw this.#rules.refuse(bodySize, this.offset);
    this.#prefixSize = size;
    return size + format.length;
  }

  /** Makes the frame of `size` bytes at `at` the current one. */
  #setBody(bytes: Uint8Array<ArrayBuffer>, at: number, size: number): true {
    this.bytes = bytes;
    this.start = at + this.#prefixSize;
    this.end = at + size;
    this.offset += size;
    if (this.#keptSize > 0) this.#prependKept(at);
    return true;
  }

  /** Puts the kept bytes of the prefix at `at` directly before the rest of the body. */
  #prependKept(at: number): void {
    const carry = this.#carry;
    const kept = this.#keptSize;
    if (this.bytes === carry.bytes) {
      this.start -= kept;
      carry.bytes.copyWithin(this.start, at, at + kept);
      return;
    }
    // The source's chunk must not be changed, so the body is put together in the empty carry.
    carry.reserve(kept + this.end - this.start);
    const rest = copySpan(this.bytes, at, at + kept, carry.bytes, carry.end);
    this.end = copySpan(this.bytes, this.start, this.end, carry.bytes, rest);
    this.start = carry.end;
    this.bytes = carry.bytes;
    carry.start = carry.end = this.end;
  }

  #failIfEnded(expected: string): false {
    if (!this.isEnded) return false;
    throw new FrameError(
      `The input ends inside the frame at byte ${this.offset}, ` +
        `with only ${this.#carry.length} of ${expected}`,
      { code: "truncated", offset: this.offset },
    );
  }

  /** Moves input into the carry until that holds `count` bytes. */
  #gather(count: number): boolean {
    const carry = this.#carry;
    while (carry.length < count) {
      if (this.#at === this.#chunk.length && !this.#refill()) return false;
      const end = Math.min(this.#at + count - carry.length, this.#chunk.length);
      carry.push(this.#chunk.subarray(this.#at, end));
      this.#at = end;
    }
    return true;
  }

  #mustYield(work: number): boolean {
    if (!this.#mayYield || this.#isCanceled) return false;
    this.#isYielding ||= this.#pace.spend(work)?.then(this.#yielded) !== undefined;
    return this.#isYielding;
  }

  /** Moves on to the source's next chunk, if that has come. */
  #refill(): boolean {
    let work = this.#chunk.length;
    this.#chunk = NO_BYTES;
    this.#at = 0;
    for (;;) {
      this.#failure.throwIfFailed();
      if (this.#isPulling || this.#mustYield(work + STEP_COST)) return false;
      work = 0;
      const chunk = this.#puller.take();
      if (chunk) {
        // A source that stays open after a cancel may reuse its memory while a body is in use.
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

// The `slice` of a Node `Buffer` does not copy, and shared memory could change after it is checked.
function toPlainBytes(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const { buffer } = bytes;
  return buffer instanceof ArrayBuffer
    ? new Uint8Array(buffer, bytes.byteOffset, bytes.length)
    : new Uint8Array(bytes);
}
