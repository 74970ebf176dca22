import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { copySpan } from "../../bytes/copying.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { type Escaper, forEachPiece, Output, OUTSIDE } from "../write/internal.ts";

/** Past this size, what is held back goes out all the same, but for its last byte. */
const MAX_HELD = 1024 * 1024;

/**
 * The output that has not been handed on. Spans of the input that follow one another are copied as
 * one. A *mark* is a length of the whole output.
 */
export class Draft implements BufferWriter {
  /** What follows this mark may yet be cut, so it can't go out. */
  tentativeFrom = Infinity;
  /** What follows this one would look whole, and is not known to be. It waits while it is small. */
  heldFrom = Infinity;
  #cursor: TokenCursor;
  #escaper: Escaper;
  #output: Output = new Output(this, undefined);
  #queue = new ByteQueue();
  /** The mark up to which the output has been taken. */
  #taken = 0;
  /** The offsets of the span that waits to be copied. */
  #from = 0;
  #to = 0;
  #place = OUTSIDE;

  constructor(cursor: TokenCursor, escaper: Escaper) {
    this.#cursor = cursor;
    this.#escaper = escaper;
  }

  /** The mark at the end. */
  get length(): number {
    this.settle();
    return this.#output.length;
  }

  /** Whether enough is ready to be worth a chunk. */
  get isFull(): boolean {
    const length = this.#output.length + this.#to - this.#from;
    return length - this.#taken >= PIECE_SIZE && this.#readyEnd(length) - this.#taken >= PIECE_SIZE;
  }

  /** Where to write what is not a span of the input. */
  get output(): Output {
    this.settle();
    return this.#output;
  }

  /** The last byte, which must not have been taken. */
  get lastByte(): number {
    const { at, bytes } = this.output;
    return at > 0 ? bytes[at - 1]! : this.#queue.bytes[this.#queue.end - 1]!;
  }

  /** Adds the input from the offset `start` to `end`, which must cut no character. */
  keep(start: number, end: number): void {
    if (start !== this.#to) {
      this.settle();
      this.#from = start;
    }
    this.#to = end;
  }

  /** Copies the span that waits. It must come before the cursor advances. */
  settle(): void {
    const size = this.#to - this.#from;
    if (size === 0) return;
    const { bytes, base } = this.#cursor;
    const output = this.#output;
    const start = this.#from - base;
    this.#from = this.#to;
    if (this.#escaper.addsEscapes) {
      forEachPiece(bytes.subarray(start, start + size), (piece) => {
        this.#place = this.#escaper.writeRaw(output, piece, this.#place, false);
      });
    } else {
      output.reserve(size);
      output.at = copySpan(bytes, start, start + size, output.bytes, output.at);
    }
  }

  /** Drops what follows `mark`, which is tentative. */
  cut(mark: number): void {
    const { output } = this;
    const excess = output.length - mark;
    if (excess <= output.at) output.at -= excess;
    else {
      output.commit();
      output.committed = mark;
      this.#queue.end -= excess;
    }
    if (mark <= this.tentativeFrom) this.tentativeFrom = Infinity;
  }

  /** Hands over what may go out, *borrowed* until the next write, or `undefined` if that is none. */
  take(): Uint8Array<ArrayBuffer> | undefined {
    const count = this.#readyEnd(this.length) - this.#taken;
    if (count <= 0) return undefined;
    const queue = this.#queue;
    this.#output.commit();
    this.#taken += count;
    return queue.bytes.subarray(queue.start, queue.start += count);
  }

  getBuffer(minSize: number = 1): Uint8Array<ArrayBuffer> {
    this.#queue.reserve(minSize);
    return this.#queue.bytes.subarray(this.#queue.end);
  }

  advance(count: number): void {
    this.#queue.end += count;
  }

  #readyEnd(length: number): number {
    const heldFrom = length - this.heldFrom > MAX_HELD ? length - 1 : this.heldFrom;
    return Math.min(length, heldFrom, this.tentativeFrom);
  }
}
