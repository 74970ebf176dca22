/** The content of one value that arrives in pieces, each of which may end inside a character. */
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { isWellFormed } from "../../../bytes/runtime.ts";
import {
  endsInHighSurrogate,
  sequenceLength,
  validPrefixLength,
  wholeSequencesEnd,
} from "../../../bytes/utf8.ts";

/** Receives the pieces of one value. */
export interface Segments {
  /** Names the calls that begin and end the value, such as `beginRaw` and `endRaw`. */
  readonly kind: "String" | "Bytes" | "Raw";
  /** The reason why a piece of this type can't come next, or `undefined` if it can. */
  whyRefused(part: string | Uint8Array): string | undefined;
  write(part: string | Uint8Array): void;
  end(): void;
}

/** Replaces each lone surrogate with an escape, since UTF-8 can't encode a surrogate. */
export function escapeLoneSurrogates(json: string): string {
  if (isWellFormed(json)) return json;
  // Skip a surrogate that follows a backslash. That JSON is invalid, and escaping the surrogate
  // would hide the error: `\\ud800` is an escaped backslash and then plain text.
  return json.replace(
    /\\.|\p{Cs}/gsu,
    (match) => match.length > 1 ? match : "\\u" + match.charCodeAt(0).toString(16),
  );
}

/** Passes text on to `emit` in pieces that split no character. */
export class TextSegments implements Segments {
  readonly kind: "String" | "Raw";
  #emit: (text: string | Uint8Array) => void;
  #onEnd: () => void;
  /** The `typeof` of the first piece, which all later pieces must share. */
  #type: string | undefined;
  /**
   * The start of a character that the last piece cut off: a high surrogate if the pieces are
   * strings, or the first bytes of a UTF-8 sequence if they are bytes.
   */
  #surrogate = "";
  #sequence: Uint8Array = NO_BYTES;

  constructor(
    kind: "String" | "Raw",
    emit: (text: string | Uint8Array) => void,
    onEnd: () => void,
  ) {
    this.kind = kind;
    this.#emit = emit;
    this.#onEnd = onEnd;
  }

  whyRefused(part: string | Uint8Array): string | undefined {
    if (part.length === 0 || (this.#type ?? typeof part) === typeof part) return undefined;
    return "one text takes strings or bytes, not both";
  }

  write(part: string | Uint8Array): void {
    if (part.length === 0) return;
    this.#type = typeof part;
    if (typeof part === "string") this.#writeString(part);
    else this.#writeBytes(part);
  }

  end(): void {
    if (this.#surrogate !== "") this.#emit(this.#surrogate);
    if (this.#sequence.length > 0) this.#emit(this.#sequence);
    this.#onEnd();
  }

  #writeString(part: string): void {
    if (this.#surrogate !== "") {
      const completes = (part.charCodeAt(0) & 0xfc00) === 0xdc00;
      this.#emit(completes ? this.#surrogate + part[0] : this.#surrogate);
      if (completes) part = part.slice(1);
    }
    const isCut = endsInHighSurrogate(part);
    this.#surrogate = isCut ? part.slice(-1) : "";
    this.#emit(isCut ? part.slice(0, -1) : part);
  }

  #writeBytes(part: Uint8Array): void {
    const held = this.#sequence;
    if (held.length > 0) {
      const joined = Uint8Array.of(...held, ...part.subarray(0, 3));
      const length = validPrefixLength(joined, 0, joined.length);
      this.#sequence = joined;
      if (length === joined.length && length < sequenceLength(joined[0]!)) return;
      this.#emit(joined.subarray(0, length));
      part = part.subarray(length - held.length);
    }
    const end = wholeSequencesEnd(part, 0, part.length);
    this.#sequence = end === part.length ? NO_BYTES : new Uint8Array(part.subarray(end));
    this.#emit(part.subarray(0, end));
  }
}
