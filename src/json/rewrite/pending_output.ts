import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { copySpan } from "../../bytes/copying.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { type Escaper, forEachPiece, Output, OUTSIDE } from "../write/internal.ts";

/** Once more than this is held back, all but its last byte is released. */
const MAX_HELD = 1024 * 1024;

/**
 * The output that has not been taken yet. Adjacent spans of the input are merged and copied as one.
 * A *mark* is a position in the whole output, counted from its first byte.
 */
export class PendingOutput implements BufferWriter {
  /** Output past this mark may still be cut, so it can't be taken. */
  tentativeFrom = Infinity;
  /** Output past this mark is held back until the input is known to be valid. */
  heldFrom = Infinity;
  #cursor: TokenCursor;
  #escaper: Escaper;
  #direct: Output = new Output(this, undefined);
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
    this.flushSpan();
    return this.#direct.length;
  }

  /** Whether enough is ready to be worth a chunk. */
  get isFull(): boolean {
    const length = this.#direct.length + this.#to - this.#from;
    return length - this.#taken >= PIECE_SIZE && this.#readyEnd(length) - this.#taken >= PIECE_SIZE;
  }

  /** For writing bytes that are not a span of the input. */
  get direct(): Output {
    this.flushSpan();
    return this.#direct;
  }

  /** The last byte, which must not have been taken. */
  get lastByte(): number {
    const { at, bytes } = this.direct;
    return at > 0 ? bytes[at - 1]! : this.#queue.bytes[this.#queue.end - 1]!;
  }

  /** Adds the input from the offset `start` to `end`, which must cut no character. */
  keep(start: number, end: number): void {
    if (start !== this.#to) {
      this.flushSpan();
      this.#from = start;
    }
    this.#to = end;
  }

  /** Copies the waiting span. Call it before the cursor advances. */
  flushSpan(): void {
    const size = this.#to - this.#from;
    if (size === 0) return;
    const { bytes, base } = this.#cursor;
    const start = this.#from - base;
    this.#from = this.#to;
    this.#copy(bytes, start, start + size);
  }

  /** Like `keep`, for a part of the input that was copied out of the window earlier. */
  keepSaved(bytes: Uint8Array): void {
    this.flushSpan();
    this.#copy(bytes, 0, bytes.length);
  }

  /** Says that what is written from here on may be cut again. Returns the mark to cut at. */
  beginTentative(): number {
    const mark = this.length;
    this.tentativeFrom = Math.min(this.tentativeFrom, mark);
    return mark;
  }

  /** Says that all that has been written stays. */
  confirm(): void {
    this.tentativeFrom = Infinity;
  }

  /** Drops the tentative output past `mark`. */
  cut(mark: number): void {
    const output = this.direct;
    const excess = output.length - mark;
    if (excess <= output.at) output.at -= excess;
    else {
      output.commit();
      output.committed = mark;
      this.#queue.end -= excess;
    }
    if (mark <= this.tentativeFrom) this.tentativeFrom = Infinity;
  }

  /** Takes what is ready, *borrowed* until the next write. Returns `undefined` if nothing is. */
  take(): Uint8Array<ArrayBuffer> | undefined {
    const count = this.#readyEnd(this.length) - this.#taken;
    if (count <= 0) return undefined;
    const queue = this.#queue;
    this.#direct.commit();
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

  #copy(bytes: Uint8Array, start: number, end: number): void {
    const output = this.#direct;
    if (this.#escaper.addsEscapes) {
      forEachPiece(bytes.subarray(start, end), (piece) => {
        this.#place = this.#escaper.writeRaw(output, piece, this.#place, false);
      });
    } else {
      output.reserve(end - start);
      output.at = copySpan(bytes, start, end, output.bytes, output.at);
    }
  }

  #readyEnd(length: number): number {
    const heldFrom = length - this.heldFrom > MAX_HELD ? length - 1 : this.heldFrom;
    return Math.min(length, heldFrom, this.tentativeFrom);
  }
}
