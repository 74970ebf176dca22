import {
  APOSTROPHE,
  ASTERISK,
  BACKSLASH,
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  LOWER_A,
  LOWER_Z,
  NINE,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SLASH,
  SPACE,
  ZERO,
} from "../../../bytes/ascii.ts";

const HASH = 0x23;
const OPEN_PARENTHESIS = 0x28;
const CLOSE_PARENTHESIS = 0x29;

/**
 * Follows the text of a value that failed to parse, until its brackets close or it turns out to be
 * prose. This keeps the `extract` option from mistaking an object or array inside the broken value
 * for the value to extract.
 */
export class BrokenValue {
  #depth = 0;
  /** What the value has contained so far. */
  #hasKey = false;
  #hasString = false;
  #hasObject = false;
  #hasArray = false;
  /** Whether the value began outside a sentence, as at the start of a line. */
  #standsAlone: boolean;
  #inside: "string" | "line comment" | "block comment" | undefined;
  #previousByte = 0;
  /** The last two bytes that were neither white space nor in a comment. */
  #lastNonBlank = 0;
  #nonBlankBefore = 0;

  constructor(standsAlone: boolean) {
    this.#standsAlone = standsAlone;
  }

  /** Whether the broken value has ended. */
  get isOver(): boolean {
    return this.#depth === 0;
  }

  /**
   * Whether the text so far ends inside a string of an object. Such a string may span lines and
   * contain a code fence.
   */
  get isInMemberString(): boolean {
    return this.#hasKey && this.#inside === "string";
  }

  /** Whether an object or an array that begins here would be inside the broken value. */
  contains(isObject: boolean): boolean {
    const last = this.#lastNonBlank;
    if (last === OPEN_BRACKET) return true;
    if (last === COMMA) return this.#hasArray || this.#hasKey;
    if (isObject) return last === COLON ? this.#isAfterKey : last === OPEN_BRACE && this.#hasKey;
    if (last === COLON) return this.#hasKey || this.#hasString;
    return this.isInMemberString || last === OPEN_PARENTHESIS;
  }

  /**
   * Adds the text of a failed attempt to parse a value. `depth` and `hasKey` are what the scanner
   * saw in that text: the number of open brackets, and whether there was a key.
   */
  addStart(text: Uint8Array, depth: number, hasKey: boolean): void {
    const outer = this.#depth;
    this.#hasKey ||= hasKey;
    for (const byte of text) this.add(byte);
    this.#depth = outer + depth;
  }

  /** Adds one more byte. */
  add(byte: number): void {
    const inside = this.#inside, previous = this.#previousByte;
    const isEscaped = previous === BACKSLASH;
    this.#previousByte = isEscaped && byte === BACKSLASH ? 0 : byte;
    if (inside !== "string") this.#countBrackets(byte);
    if (inside === "line comment") {
      if (byte === LINE_FEED) this.#inside = undefined;
      else if (byte === ASTERISK && previous === SLASH) this.#inside = "block comment";
    } else if (inside === "block comment") {
      if (byte === SLASH && previous === ASTERISK) this.#inside = undefined;
    } else if (inside === "string") {
      if (byte === QUOTE && !isEscaped) this.#inside = undefined;
      this.#remember(byte);
    } else if (byte > SPACE) this.#addOutsideString(byte, previous);
  }

  get #isAfterKey(): boolean {
    return this.#lastNonBlank === COLON && isQuote(this.#nonBlankBefore);
  }

  #addOutsideString(byte: number, previous: number): void {
    const last = this.#lastNonBlank;
    const awaitsChild = last === COMMA || last === OPEN_BRACKET || last === OPEN_BRACE;
    if ((byte === SLASH || byte === HASH) && (awaitsChild || this.#isAfterKey)) {
      this.#inside = "line comment";
      return;
    }
    this.#hasKey ||= byte === COLON && this.#hasObject;
    this.#hasString ||= isQuote(byte) && (awaitsChild || previous === BACKSLASH);
    const isLikeJson = this.#hasKey || this.#hasString;
    if (byte === QUOTE && isLikeJson && previous !== BACKSLASH) this.#inside = "string";
    // A word where no key or value is expected, such as the second of two words, means prose and
    // ends the value. But a template such as {"a": <your name>} has such words too. So if the value
    // looks like JSON or stands alone, only a word at the start of a line ends it.
    const beginsWord = isLikeJson || this.#standsAlone ? previous === LINE_FEED : previous <= SPACE;
    if (beginsWord && isLetter(byte) && !awaitsChild && last !== COLON) this.#depth = 0;
    this.#remember(byte);
  }

  #countBrackets(byte: number): void {
    if (byte === OPEN_BRACE) this.#hasObject = true;
    else if (byte === OPEN_BRACKET) this.#hasArray = true;
    // A parenthesis may close a bracket, as in the interval "[0, 1)".
    const endsInterval = byte === CLOSE_PARENTHESIS && !this.#hasKey &&
      this.#lastNonBlank >= ZERO && this.#lastNonBlank <= NINE;
    if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.#depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET || endsInterval) this.#depth--;
  }

  #remember(byte: number): void {
    if (byte <= SPACE) return;
    this.#nonBlankBefore = this.#lastNonBlank;
    this.#lastNonBlank = byte;
  }
}

function isQuote(byte: number): boolean {
  return byte === QUOTE || byte === APOSTROPHE;
}

function isLetter(byte: number): boolean {
  return byte >= 0x80 || ((byte | CASE_BIT) >= LOWER_A && (byte | CASE_BIT) <= LOWER_Z);
}
