import { BytePuller } from "../io/byte_puller.ts";
import { ByteQueue, NO_BYTES } from "../bytes/byte_queue.ts";
import { ignore } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import type { Failure } from "../bytes/failure.ts";
import { cancelReason } from "../pipe/faces.ts";
import { openSource } from "../io/source.ts";
import type { ByteSource } from "../io/types.ts";
import { FrameError } from "./frame_error.ts";
import { MAX_PREFIX_SIZE, type Prefix, prefixSize, readPrefix } from "./prefix.ts";

/** What one frame or one pull costs, as so many bytes. */
const STEP_COST = 32;

/** What a {@link FrameScanner} accepts. */
export interface ScanRules {
  prefix: Prefix;
  /** The longest body. */
  limit: number;
  /** Makes the error for a body past the limit. */
  refuse(length: number, offset: number): Error;
  /** Makes the error for a failure of the source, which otherwise is thrown as it is. */
  explain?: ((failure: unknown) => unknown) | undefined;
  preventCancel?: boolean | undefined;
}

/**
 * Finds frames in a source, synchronously. A frame that lies within one chunk is shown where it
 * lies. Only one that spans chunks is copied, into memory that grows as its bytes arrive.
 *
 * A call that comes up short has asked the source for more, and `onReady` follows, unless `isEnded`.
 */
export class FrameScanner {
  /** The last frame's body is `bytes` from `start` to `end`, *borrowed* until the next call. */
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  /** Where the next frame begins in the stream. */
  offset = 0;
  /** Whether a call has come up short because the source has no more. */
  isEnded = false;
  /** Called when it is worth trying again. */
  onReady: () => void = ignore;
  #rules: ScanRules;
  #puller: BytePuller;
  /** The unread input is all of `#carry`, and then `#piece` from `#at`. */
  #carry = new ByteQueue();
  #piece: Uint8Array<ArrayBuffer> = NO_BYTES;
  #at = 0;
  #prefixSize = 0;
  #isPulling = false;
  #isCanceled = false;
  #failure: Failure | undefined;
  #pace = new Pace();
  #mayRest = false;
  #isResting = false;

  constructor(source: ByteSource, rules: ScanRules) {
    this.#rules = rules;
    this.#puller = new BytePuller(openSource(source), rules.preventCancel);
  }

  /**
   * Moves to the next frame, if all of it has come. With `mayRest`, it also comes up short while the
   * event loop has its turn.
   */
  next(mayRest = false): boolean {
    this.#mayRest = mayRest;
    if (this.#rests(STEP_COST)) return false;
    const carry = this.#carry;
    if (carry.start === carry.end) {
      if (this.#at === this.#piece.length && !this.#refill()) return false;
      const piece = this.#piece;
      const at = this.#at;
      const size = this.#measure(piece, at, piece.length);
      if (size > 0 && at + size <= piece.length) {
        this.#at = at + size;
        return this.#show(piece, at, size);
      }
    }
    let size: number;
    while ((size = this.#measure(carry.bytes, carry.start, carry.end)) === 0) {
      if (!this.#gather(carry.length + 1)) return this.#comeUpShort("its prefix");
    }
    if (!this.#gather(size)) return this.#comeUpShort(`its ${size} bytes`);
    carry.start += size;
    return this.#show(carry.bytes, carry.start - size, size);
  }

  /** The unread byte at `index`, or -1 if it has not come. */
  peek(index: number): number {
    this.#mayRest = false;
    return this.#gather(index + 1) ? this.#carry.bytes[this.#carry.start + index]! : -1;
  }

  /** Stops the source, or with `preventCancel` gives it back what is unread. Later calls throw. */
  cancel(reason: unknown): void {
    if (this.#isCanceled) return;
    this.#isCanceled = true;
    this.#failure = { reason: cancelReason(reason) };
    const carry = this.#carry;
    if (this.#rules.preventCancel) {
      // The last body may lie there, and is still lent.
      carry.pinned = carry.bytes;
      carry.push(this.#piece.subarray(this.#at));
      carry.push(this.#puller.take() ?? NO_BYTES);
    }
    const unread = carry.bytes.subarray(carry.start, carry.end);
    carry.clear();
    this.bytes = this.#piece = NO_BYTES;
    this.#at = 0;
    this.#puller.cancel(reason, unread);
  }

  /** The size of the frame at `at` with its prefix, or 0 if the prefix goes on past `end`. */
  #measure(bytes: Uint8Array, at: number, end: number): number {
    const rules = this.#rules;
    const size = prefixSize(rules.prefix, bytes, at, end);
    if (size === 0) return 0;
    if (size < 0) {
      throw new FrameError(
        `The varint at byte ${this.offset} does not end within ${MAX_PREFIX_SIZE} bytes`,
        { code: "bad-prefix", offset: this.offset },
      );
    }
    const length = readPrefix(rules.prefix, bytes, at);
    if (length > rules.limit) throw rules.refuse(length, this.offset);
    this.#prefixSize = size;
    return size + length;
  }

  #show(bytes: Uint8Array<ArrayBuffer>, at: number, size: number): true {
    this.bytes = bytes;
    this.start = at + this.#prefixSize;
    this.end = at + size;
    this.offset += size;
    return true;
  }

  #comeUpShort(expected: string): false {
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
      if (this.#at === this.#piece.length && !this.#refill()) return false;
      const end = Math.min(this.#at + count - carry.length, this.#piece.length);
      carry.push(this.#piece.subarray(this.#at, end));
      this.#at = end;
    }
    return true;
  }

  #rests(work: number): boolean {
    if (!this.#mayRest || this.#isCanceled) return false;
    this.#isResting ||= this.#pace.spend(work)?.then(this.#rested) !== undefined;
    return this.#isResting;
  }

  #refill(): boolean {
    let work = this.#piece.length;
    this.#piece = NO_BYTES;
    this.#at = 0;
    for (;;) {
      if (this.#failure) throw this.#failure.reason;
      if (this.#isPulling || this.#rests(work + STEP_COST)) return false;
      work = 0;
      const piece = this.#puller.take();
      if (piece) {
        // A source that lives on after a cancel may reuse its memory while a body is still lent.
        this.#piece = this.#rules.preventCancel ? new Uint8Array(piece) : toPlainBytes(piece);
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
    this.#failure ??= { reason: this.#rules.explain?.(error) ?? error };
  }

  #rested = (): void => {
    this.#isResting = false;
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
