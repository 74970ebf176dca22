/** Prepares a caller's own JSON text for writing. */
import { decoder, encoder, isMarkAt, pieceEnd } from "../../../bytes/utf8.ts";
import { type Escaper, forEachPiece, invalidTextError, isValidText } from "./escaper.ts";
import { escapeLoneSurrogates } from "./segments.ts";

const TEXT_PIECE = 8192;

/** Converts raw JSON to UTF-8 pieces of bounded size, and applies the `invalidText` option. */
export class RawEncoder {
  #escaper: Escaper;
  #visit: (piece: Uint8Array) => void;
  #isAtStart = true;
  /**
   * A backslash if the last piece ended with the backslash that begins an escape, or else empty.
   */
  #backslash = "";

  constructor(escaper: Escaper, visit: (piece: Uint8Array) => void) {
    this.#escaper = escaper;
    this.#visit = visit;
  }

  /** Converts the next part of the JSON, which must not end inside a character. */
  encode(json: string | Uint8Array): void {
    const { invalidText } = this.#escaper;
    if (invalidText === "throw" && !isValidText(json)) throw invalidTextError(json, " in raw JSON");
    if (typeof json === "string") {
      for (let start = 0; start < json.length;) {
        const piece = json.slice(start, start = pieceEnd(json, start, TEXT_PIECE));
        this.#emit(encoder.encode(invalidText === "keep" ? this.#escapeSurrogates(piece) : piece));
      }
      return;
    }
    forEachPiece(json, (piece) => {
      if (invalidText === "replace" && !isValidText(piece)) this.encode(decoder.decode(piece));
      else this.#emit(piece);
    });
  }

  #escapeSurrogates(piece: string): string {
    const before = this.#backslash;
    const text = before + piece;
    let end = text.length;
    while (text[end - 1] === "\\") end--;
    this.#backslash = (text.length - end) % 2 === 1 ? "\\" : "";
    return escapeLoneSurrogates(text).slice(before.length);
  }

  #emit(piece: Uint8Array): void {
    if (piece.length === 0) return;
    // A file may begin with a byte-order mark, which is not allowed inside a document.
    const hasBom = this.#isAtStart && isMarkAt(piece, 0);
    this.#isAtStart = false;
    this.#visit(hasBom ? piece.subarray(3) : piece);
  }
}
