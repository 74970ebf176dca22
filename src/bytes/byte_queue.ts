import { allocateStaggered } from "./copying.ts";

/** A shared empty array. Never give it to a user, who could detach it. */
export const NO_BYTES: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

const FIRST_CAPACITY = 1024;
/** Storage up to this size grows fourfold, and larger storage doubles. */
const FAST_GROWTH_LIMIT = 64 * 1024;
/** Storage larger than this shrinks once less than an eighth of it is needed. */
const SHRINK_ABOVE = 8 * 1024 * 1024;

const MAX_RECYCLED_SIZE = 1024 * 1024;

/**
 * Storage that a finished queue left for the next queue to use. Allocating new storage takes longer
 * than parsing a small document.
 */
let recycled: Uint8Array<ArrayBuffer> = NO_BYTES;

/** Storage larger than this may be staggered, to avoid slow copies: see `allocateStaggered`. */
const STAGGER_ABOVE = 4096;

/**
 * A contiguous run of bytes, which are added at `end` and consumed at `start`. Consuming never
 * moves any bytes, so a writer may keep a view of the free space while a reader consumes.
 */
export class ByteQueue {
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  /** Storage that a reader still has a view of. `reserve` must not overwrite it. */
  pinned: Uint8Array | undefined = undefined;
  /** The previous storage. `reserve` switches back to it when the current storage is pinned. */
  #spare: Uint8Array<ArrayBuffer> = NO_BYTES;
  #isStaggered: boolean;

  constructor(isStaggered: boolean = false) {
    this.#isStaggered = isStaggered;
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Makes room for `size` more bytes at `end`. */
  reserve(size: number): void {
    const old = this.bytes;
    const length = this.end - this.start;
    const isPinned = this.pinned === old;
    const needed = length + size;
    const isOversized = old.length > SHRINK_ABOVE && needed < old.length / 8;
    // An empty queue restarts at offset 0, so that a steady flow stays in the processor's cache.
    if (this.end + size <= old.length && !isOversized && (length > 0 || isPinned)) return;

    // Keep the same capacity only if the unread bytes fill at most half of it. Otherwise grow, so
    // that the total cost of moving bytes stays linear.
    const fits = needed <= old.length && length <= old.length / 2 && !isOversized;
    if (fits && !isPinned) {
      if (length > 0) old.copyWithin(0, this.start, this.end);
    } else {
      const spare = this.#spare;
      if (fits && spare.length === old.length) {
        this.bytes = spare;
      } else {
        const grown = old.length * (old.length <= FAST_GROWTH_LIMIT ? 4 : 2);
        const capacity = fits ? old.length : isOversized ? needed * 2 : grown;
        this.bytes = this.#allocate(Math.max(capacity, needed, FIRST_CAPACITY));
      }
      this.#spare = fits ? old : NO_BYTES;
      if (length > 0) this.bytes.set(old.subarray(this.start, this.end));
    }
    this.start = 0;
    this.end = length;
  }

  /** Copies `chunk` to the end. */
  push(chunk: Uint8Array): void {
    this.reserve(chunk.length);
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /**
   * Takes over the `recycled` storage. It still holds another queue's data, so never let a user see
   * the bytes past `end`.
   */
  adoptRecycled(): void {
    this.bytes = recycled;
    recycled = NO_BYTES;
  }

  /** Like `clear`, but hands the storage to a later queue, so every view of it becomes invalid. */
  recycle(): void {
    const { length } = this.bytes;
    if (length > recycled.length && length <= MAX_RECYCLED_SIZE) recycled = this.bytes;
    this.clear();
  }

  /** Drops the bytes and their storage. */
  clear(): void {
    this.bytes = this.#spare = NO_BYTES;
    this.pinned = undefined;
    this.start = this.end = 0;
  }

  #allocate(size: number): Uint8Array<ArrayBuffer> {
    return this.#isStaggered && size > STAGGER_ABOVE
      ? allocateStaggered(size)
      : new Uint8Array(size);
  }
}

/**
 * Puts `chunk` back in front of the other bytes. The storage may be replaced. This is a function
 * and not a method, so that a bundle with no pipe can leave it out.
 */
export function putBack(queue: ByteQueue, chunk: Uint8Array): void {
  if (chunk.length > queue.start) {
    // Keep the same amount of free space after `end`.
    const bytes = new Uint8Array(chunk.length + queue.bytes.length - queue.start);
    bytes.set(queue.bytes.subarray(queue.start, queue.end), chunk.length);
    queue.end += chunk.length - queue.start;
    queue.start = chunk.length;
    queue.bytes = bytes;
  }
  queue.start -= chunk.length;
  queue.bytes.set(chunk, queue.start);
}
