import { sequenceLength } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { StringReader } from "../../scan/string_reader.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { ByteDecoder, type READ_ENCODINGS } from "./byte_decoder.ts";
import type { ChunkReader } from "./value_stream.ts";

/** Decodes the next value, a string or an array of strings, from base64 or hex. */
export class DecodedBytes implements ChunkReader<Uint8Array<ArrayBuffer>> {
  isFinished = false;
  fault: Error | undefined = undefined;
  #cursor: TokenCursor;
  #decoder: ByteDecoder;
  #isArray: boolean;
  #string: StringReader | undefined;
  /** The output of `#readUnscanned`, until `#nextPart` returns it. */
  #decoded: Uint8Array<ArrayBuffer> | undefined;

  constructor(cursor: TokenCursor, encoding: typeof READ_ENCODINGS[number]) {
    this.#cursor = cursor;
    this.#decoder = new ByteDecoder(encoding);
    this.#isArray = cursor.peek() === $.BEGIN_ARRAY;
    if (this.#isArray) cursor.take();
  }

  next(): Uint8Array<ArrayBuffer> {
    const parts: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for (let part; (part = this.#nextPart());) {
      parts.push(part);
      size += part.length;
      if (this.#string || this.isFinished || this.fault) break;
    }
    if (parts.length === 1) return parts[0]!;
    const bytes = new Uint8Array(size);
    parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
    return bytes;
  }

  #nextPart(): Uint8Array<ArrayBuffer> | undefined {
    const cursor = this.#cursor;
    if (!this.#string) {
      while (cursor.peek() === $.COMMENT && cursor.hasToken) cursor.take();
      const kind = cursor.peek();
      if (kind < 0 || kind === $.COMMENT) return undefined;
      if (kind !== $.STRING) return this.#endArray(kind);
      this.#string = new StringReader(cursor);
    }
    const string = this.#string;
    string.advance();
    if (string.isFinished) this.#string = undefined;
    this.isFinished = string.isFinished && !this.#isArray;
    const bytes = this.#decoded ??
      this.#decoder.decode(cursor.bytes.subarray(string.start, string.end), this.isFinished);
    this.#decoded = undefined;
    const { fault } = this.#decoder;
    if (fault) this.#fail(string.start + fault.at, fault.problem, string.isFinished);
    // Try `#readUnscanned` on the next piece, unless the string has had an escape. More escapes are
    // then likely, and each would make that fast path fail.
    else if (!string.isFinished && !cursor.isComplex) cursor.offerNextPiece(this.#readUnscanned);
    return bytes;
  }

  /** A fast path. A piece with only base64 digits is valid JSON text, so it need not be scanned. */
  #readUnscanned = (piece: Uint8Array): boolean =>
    (this.#decoded = this.#decoder.decodeDigits(piece)) !== undefined;

  #endArray(kind: number): Uint8Array<ArrayBuffer> | undefined {
    const cursor = this.#cursor;
    const at = cursor.nextOffset - cursor.base;
    if (kind !== $.END_ARRAY) {
      return void this.#fail(at, "Expected a string, as in the rest of this array", false);
    }
    cursor.take();
    this.isFinished = true;
    const bytes = this.#decoder.decode(cursor.bytes.subarray(at, at), true);
    if (this.#decoder.fault) this.#fail(at, this.#decoder.fault.problem, true);
    return bytes;
  }

  #fail(at: number, problem: string, isTaken: boolean): void {
    const cursor = this.#cursor;
    const path = isTaken ? cursor.pathOfLast() : cursor.pathOfNext();
    this.fault = cursor.errorAt(at, at + sequenceLength(cursor.bytes[at]!), problem, path);
  }
}
