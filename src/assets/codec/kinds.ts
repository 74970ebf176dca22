/** The built-in kinds for bytes and text. */
import { checkBytes, describe } from "../../bytes/arguments.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { TextWriter } from "../../pipe/text_writer.ts";
import { decodeStrictly } from "../strict_text.ts";
import type { AssetKind } from "../types.ts";

const COPY_STEP = 1048576;

/** Assets that are bytes. A decoded value is a copy, and the caller's to keep. */
export const bytesKind: AssetKind<Uint8Array<ArrayBuffer>, Uint8Array> = {
  encode(value, output): void {
    checkBytes("The value of a bytes asset", value);
    // Copy in pieces, so that a value far over the limit is refused before all of it is copied.
    for (let start = 0; start < value.length; start += COPY_STEP) {
      const piece = value.length > COPY_STEP ? value.subarray(start, start + COPY_STEP) : value;
      output.getBuffer(piece.length).set(piece);
      output.advance(piece.length);
    }
  },
  // Copy with the constructor: `slice` zeroes the new memory first, and on a Node `Buffer` it does
  // not copy at all.
  decode: (payload) => new Uint8Array(payload),
};

/**
 * Assets that are text, as UTF-8. Text round-trips exactly: a byte-order mark is kept, and
 * a lone surrogate or bad UTF-8 is refused.
 */
export const textKind: AssetKind<string> = {
  encode(value, output): void {
    if (typeof value !== "string") {
      throw new TypeError(`The value of a text asset must be a string, got ${describe(value)}`);
    }
    if (!isWellFormed(value)) {
      throw new TypeError(
        "The value of a text asset has a lone surrogate, which UTF-8 can't hold: jsonKind keeps it",
      );
    }
    new TextWriter(output).write(value);
  },
  decode: (payload) => decodeStrictly(payload),
};
