import { checkRange } from "./arguments.ts";
import type { BufferWriter } from "./buffer_writer.ts";
import { ByteQueue } from "./byte_queue.ts";

/**
 * A growing, reusable {@link BufferWriter} in memory.
 *
 * @example
 * ```ts
 * import { ByteBuffer, JsonWriter } from "@sluice/sluice";
 *
 * const buffer = new ByteBuffer();
 * new JsonWriter(buffer).value({ ok: true }).end();
 * console.log(new TextDecoder().decode(buffer.bytes())); // {"ok":true}
 * ```
 */
export class ByteBuffer implements BufferWriter {
  #queue: ByteQueue = new ByteQueue();
  #lent = 0;

  /** The number of bytes written. */
  get length(): number {
    return this.#queue.end;
  }

  /** Lends a view of at least `minSize` free bytes, *borrowed* until the next call. */
  getBuffer(minSize: number = 0): Uint8Array<ArrayBuffer> {
    checkRange("minSize", minSize, 0, Infinity);
    const queue = this.#queue;
    queue.reserve(minSize || 1);
    this.#lent = queue.bytes.length - queue.end;
    return queue.end === 0 ? queue.bytes : queue.bytes.subarray(queue.end);
  }

  /** Commits the first `count` bytes of the view that `getBuffer` lent. */
  advance(count: number): void {
    checkRange("The count to advance by", count, 0, this.#lent);
    this.#lent -= count;
    this.#queue.end += count;
  }

  /** Returns a copy of the bytes written, which is the caller's to keep. */
  bytes(): Uint8Array<ArrayBuffer> {
    return this.#queue.bytes.slice(0, this.#queue.end);
  }

  /** Empties the buffer, and keeps its memory for reuse. */
  reset(): void {
    this.#queue.end = this.#lent = 0;
  }
}
