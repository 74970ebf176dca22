import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { copySpan } from "../../bytes/copying.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { type Escaper, forEachPiece, Output, OUTSIDE } from "../write/internal.ts";

/** The most bytes that `heldFrom` holds back. If there are more, only the last byte is held. */
const MAX_HELD = 1024 * 1024;

/**
 * Buffers the output until `take` is called. An *output offset* counts from the first byte of the
 * whole output.
 *
 * ```text
 *  taken | ready       | held back or tentative          |
 *        #taken        min(heldFrom, tentativeFrom)      length
 * ```
 *
 * `copyInput` does not copy at once. It only extends the *pending span*, a range of the input, so
 * that adjacent ranges are copied together.
 */
export class PendingOutput implements BufferWriter {
  /** Output past this output offset may still be removed, so `take` does not return it. */
  tentativeFrom = Infinity;
  /** Output past this output offset is held back until the input is known to be valid. */
  heldFrom = Infinity;
  #cursor: TokenCursor;
  #escaper: Escaper;
  #direct: Output = new Output(this);
  #queue = new ByteQueue();
  /** The output offset up to which the output has been taken. */
  #taken = 0;
  /** The input offsets of the pending span. */
  #spanStart = 0;
  #spanEnd = 0;
  /** Whether the text escaped so far ends outside a string, inside a string or in an escape. */
  #escapeState = OUTSIDE;

  constructor(cursor: TokenCursor, escaper: Escaper) {
    this.#cursor = cursor;
    this.#escaper = escaper;
  }

  /** The number of bytes written, including those taken. Reading this flushes the pending span. */
  get length(): number {
    this.flushSpan();
    return this.#direct.length;
  }

  /** Whether enough bytes are ready to fill a chunk. */
  get isFull(): boolean {
    const length = this.#direct.length + this.#spanEnd - this.#spanStart;
    return length - this.#taken >= PIECE_SIZE && this.#readyEnd(length) - this.#taken >= PIECE_SIZE;
  }

  /** The writer for bytes that don't come from the input. */
  get direct(): Output {
    this.flushSpan();
    return this.#direct;
  }

  /** The last byte written. It must not have been taken. */
  get lastByte(): number {
    const { at, bytes } = this.direct;
    return at > 0 ? bytes[at - 1]! : this.#queue.bytes[this.#queue.end - 1]!;
  }

  /** Appends the input from `start` to `end`. Neither offset may split a UTF-8 character. */
  copyInput(start: number, end: number): void {
    if (start !== this.#spanEnd) {
      this.flushSpan();
      this.#spanStart = start;
    }
    this.#spanEnd = end;
  }

  /** Copies the pending span. Call this before `cursor.advance()` drops the span's bytes. */
  flushSpan(): void {
    const size = this.#spanEnd - this.#spanStart;
    if (size === 0) return;
    const { bytes, base } = this.#cursor;
    const start = this.#spanStart - base;
    this.#spanStart = this.#spanEnd;
    this.#copy(bytes, start, start + size);
  }

  /** Like `copyInput`, for bytes that were saved earlier and that the cursor may have dropped. */
  copySavedInput(bytes: Uint8Array): void {
    this.flushSpan();
    this.#copy(bytes, 0, bytes.length);
  }

  /** Starts output that may be removed later. Returns the output offset to pass to `truncate`. */
  beginTentative(): number {
    const offset = this.length;
    this.tentativeFrom = Math.min(this.tentativeFrom, offset);
    return offset;
  }

  /** Makes all tentative output final. */
  confirm(): void {
    this.tentativeFrom = Infinity;
  }

  /** Removes all output past the output offset `offset`. That output must not have been taken. */
  truncate(offset: number): void {
    const output = this.direct;
    const excess = output.length - offset;
    if (excess <= output.at) output.at -= excess;
    else {
      output.commit();
      output.committed = offset;
      this.#queue.end -= excess;
    }
    if (offset <= this.tentativeFrom) this.tentativeFrom = Infinity;
  }

  /** Returns the bytes that are ready, if any. They are *borrowed* until the next write. */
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
        this.#escapeState = this.#escaper.writeRaw(output, piece, this.#escapeState, false);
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
