import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  NINE,
  OPEN_BRACE,
  OPEN_BRACKET,
} from "../../../bytes/ascii.ts";
import { allocateStaggered } from "../../../bytes/copying.ts";
import { decoder } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { JsonNumber } from "../../json_number.ts";
import { decodeNumber } from "../../scan/text/decode_number.ts";
import { decodeString, stringTooLong } from "../../scan/text/decode_string.ts";
import { StringReader } from "../../scan/string_reader.ts";
import type { BasicCursor } from "../../scan/basic_cursor.ts";
import type { NumberMode } from "../input/options.ts";
import type { Container, Tree } from "./tree.ts";

// The size limits, in bytes, of a run: consecutive children that one call of `JSON.parse` builds.
const MIN_RUN = 192;
const MAX_RUN = 65536;

let scratch: Uint8Array | undefined;

/** Calls `JSON.parse` on a range of bytes that the scanner has already validated. */
export function parseRange(bytes: Uint8Array, start: number, end: number): unknown {
  return JSON.parse(decoder.decode(bytes.subarray(start, end)));
}

/** Consumes the next token, which is a string, a number or a literal, and returns its value. */
export function takeScalar(cursor: BasicCursor, kind: number, numbers: NumberMode): unknown {
  const { bytes, tokenStart: start, tokenEnd: end, isComplex } = cursor;
  cursor.take();
  if (kind === $.STRING) return decodeString(bytes, start + 1, end - 1, isComplex);
  if (kind !== $.NUMBER) return kind === $.NULL ? null : kind === $.TRUE;
  // Only a number that ends in a digit becomes a `JsonNumber`. NaN and the infinities end in a
  // letter, and have no digits to preserve.
  if (numbers === "lossless" && bytes[end - 1]! <= NINE) {
    return new JsonNumber(decodeString(bytes, start, end, false));
  }
  const double = decodeNumber(bytes, start, end);
  const isUnsafe = numbers === "bigint" && !isComplex && !Number.isSafeInteger(double);
  return isUnsafe ? BigInt(decodeString(bytes, start, end, false)) : double;
}

/**
 * Builds one value token by token, so the value may be of any size and can be shown while it grows.
 * As a fast path, a *run* of consecutive buffered children goes to `JSON.parse` in one call.
 */
export class ValueBuilder {
  /** The value, once `build` has returned true. */
  value: unknown = undefined;
  #cursor: BasicCursor;
  #tree: Tree;
  #numbers: NumberMode;
  #takesRuns: boolean;
  /** The tree's depth before the value began. */
  #outerDepth: number;
  #string: StringReader | undefined;
  #text = "";

  /** `cursor` must be before a value. `tree` may already have open containers around that value. */
  constructor(cursor: BasicCursor, tree: Tree, numbers: NumberMode) {
    this.#cursor = cursor;
    this.#tree = tree;
    this.#numbers = numbers;
    this.#takesRuns = numbers === "double" && tree.takesRuns;
    this.#outerDepth = tree.depth;
  }

  /**
   * Continues building, and returns whether the value is complete. Stops early if the tokens run
   * out, or once the cursor is past the offset `until`.
   */
  build(until: number): boolean {
    const cursor = this.#cursor;
    const tree = this.#tree;
    const isBounded = cursor.reached > until;
    let mayRun = this.#takesRuns;
    for (;;) {
      let value: unknown;
      if (this.#string) {
        if (!this.#growString(this.#string)) return false;
        value = this.#text;
        this.#text = "";
      } else {
        const kind = cursor.peek();
        if (!cursor.hasToken) {
          if (kind !== $.STRING) return false;
          this.#string = new StringReader(cursor);
          continue;
        }
        if (isBounded && cursor.consumed > until) return false;
        if (mayRun && tree.depth > this.#outerDepth && (kind === $.KEY || tree.isInArray)) {
          mayRun = cursor.reached - cursor.nextOffset >= MIN_RUN;
          if (mayRun && this.#takeRun()) continue;
        }
        if (kind === $.KEY) {
          tree.setKey(cursor.takeKey());
          continue;
        }
        if (kind <= $.BEGIN_ARRAY || kind === $.COMMENT) {
          if (kind !== $.COMMENT) tree.open(kind === $.BEGIN_ARRAY);
          cursor.take();
          continue;
        }
        if (kind <= $.END_ARRAY) cursor.take();
        value = kind <= $.END_ARRAY ? tree.close() : takeScalar(cursor, kind, this.#numbers);
      }
      if (tree.depth === this.#outerDepth) {
        this.value = value;
        return true;
      }
      tree.put(value);
    }
  }

  #growString(reader: StringReader): boolean {
    const piece = reader.next();
    try {
      this.#text += piece;
    } catch (cause) {
      throw this.#cursor.withHttpStatus(stringTooLong(this.#text.length, cause));
    }
    if (reader.isFinished) this.#string = undefined;
    else this.#tree.setOpenString(this.#text);
    return reader.isFinished;
  }

  #takeRun(): boolean {
    const cursor = this.#cursor;
    const offset = cursor.nextOffset;
    if (!cursor.isStrictFrom(offset) || cursor.takeRun(MAX_RUN) === 0) return false;
    const size = cursor.consumed - offset, start = offset - cursor.base;
    const text = scratch ??= allocateStaggered(MAX_RUN + 2);
    const isArray = this.#tree.isInArray;
    text[0] = isArray ? OPEN_BRACKET : OPEN_BRACE;
    text.set(cursor.bytes.subarray(start, start + size), 1);
    text[size + 1] = isArray ? CLOSE_BRACKET : CLOSE_BRACE;
    this.#tree.putAll(parseRange(text, 0, size + 2) as Container);
    return true;
  }
}
