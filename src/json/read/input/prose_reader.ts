import {
  APOSTROPHE,
  ASTERISK,
  BACKTICK,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LESS_THAN,
  LINE_FEED,
  NINE,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  TAB,
  ZERO,
} from "../../../bytes/ascii.ts";

const CLOSE_PARENTHESIS = 0x29;
const TILDE = 0x7e;
/** The three bytes of U+FF1A, the colon of Chinese and Japanese. */
const WIDE_COLON = 0xefbc9a;
/** The most bytes that it takes to tell a tag or a fence. */
const MAX_MARKUP = 64;
/** What a look at markup gives when the bytes so far can't tell. */
const UNDECIDED = 0;

function isBlank(byte: number | undefined): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === TAB;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

/** Goes through the text around a value, in pieces, to each bracket at which one may begin. */
export class ProseReader {
  /** Whether `seek` stopped at such a bracket. */
  hasFound = false;
  /** That bracket stands among words, where it counts only if it leads to a key. */
  needsKey = false;
  /** Whether a fence of another language has been met. */
  hasSeenCode = false;
  #takesObjects: boolean;
  #takesArrays: boolean;
  /** What the text so far ends in, white space aside. A `"lead"` is a colon, a fence or a tag. */
  #context: "line start" | "lead" | "words" = "line start";
  /** The last three bytes that were not white space. */
  #recent = 0;
  /** What ends the block that is being passed over. */
  #awaited: string | undefined;
  /** The brackets that failed starts have left open, and whether one of those had a key. */
  #depth = 0;
  #hadKey = false;

  constructor(kind: true | "object" | "array") {
    this.#takesObjects = kind !== "array";
    this.#takesArrays = kind !== "object";
  }

  /** What the text so far has left open, for a message. */
  get openBlock(): string | undefined {
    if (this.#awaited === undefined) return undefined;
    return this.#awaited.startsWith("<") ? "a <think> block" : "a fence of another language";
  }

  /** Reads on from `at`, and returns where it stopped. Only with `isLast` must it reach `end`. */
  seek(bytes: Uint8Array, at: number, end: number, isLast: boolean): number {
    this.hasFound = false;
    while (at < end) {
      const byte = bytes[at]!;
      if (this.#beginsMarkup(byte)) {
        const ahead = bytes.subarray(at, Math.min(end, at + MAX_MARKUP));
        const text: string = Reflect.apply(String.fromCharCode, undefined, ahead);
        const size = this.#readMarkup(text, isLast || text.length === MAX_MARKUP);
        if (size === UNDECIDED) break;
        this.#recent = byte;
        at += size;
        continue;
      }
      if (this.#awaited === undefined) {
        if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
          if ((this.hasFound = this.#mayBegin(byte === OPEN_BRACE))) break;
          if (this.#depth > 0) this.#depth++;
        } else if (this.#depth > 0 && this.#closes(byte)) {
          this.#depth--;
        }
      }
      this.#note(byte);
      at++;
    }
    return at;
  }

  /** Prepares to go on at `at`, after a start that failed with `depth` brackets open. */
  resume(bytes: Uint8Array, at: number, depth: number, hadKey: boolean): void {
    this.#hadKey = hadKey || (this.#hadKey && this.#depth > 0);
    this.#depth += depth;
    let from = at - 1;
    while (isBlank(bytes[from])) from--;
    this.#context = "words";
    while (from < at) this.#note(bytes[from++]!);
  }

  #note(byte: number): void {
    if (byte === LINE_FEED) this.#context = "line start";
    if (isBlank(byte)) return;
    this.#recent = (this.#recent << 8 | byte) & 0xffffff;
    if (byte === COLON || this.#recent === WIDE_COLON) this.#context = "lead";
    // The colon of "**Answer:**" is still one.
    else if (byte !== ASTERISK || this.#context !== "lead") this.#context = "words";
  }

  #mayBegin(isObject: boolean): boolean {
    if (!(isObject ? this.#takesObjects : this.#takesArrays)) return false;
    const isAmongWords = this.#context === "words";
    this.needsKey = isAmongWords || (isObject && this.#depth > 0);
    if (this.#depth === 0) return true;
    // An item or a member of a broken value must not pass for the whole.
    const last = this.#recent & 0xff, before = this.#recent >> 8 & 0xff;
    if (last === COMMA || last === OPEN_BRACKET) return false;
    if (!isObject) return !isAmongWords && !this.#hadKey && last !== COLON;
    if (last === COLON) return before !== QUOTE && before !== APOSTROPHE;
    return last !== OPEN_BRACE || !this.#hadKey;
  }

  #closes(byte: number): boolean {
    if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) return true;
    // As in the interval "[0, 1)".
    return byte === CLOSE_PARENTHESIS && !this.#hadKey && isDigit(this.#recent & 0xff);
  }

  #beginsMarkup(byte: number): boolean {
    if (this.#awaited !== undefined) return byte === this.#awaited.charCodeAt(0);
    return byte === LESS_THAN || byte === BACKTICK ||
      (byte === TILDE && this.#context === "line start");
  }

  /** Takes in the markup at the start of `text`, and returns its size, or 1 if it is none. */
  #readMarkup(text: string, isWhole: boolean): number {
    if (this.#awaited !== undefined) return this.#readCloser(text, isWhole, this.#awaited);
    return text.startsWith("<") ? this.#readTag(text, isWhole) : this.#readFence(text, isWhole);
  }

  #readCloser(text: string, isWhole: boolean, awaited: string): number {
    const start = text.slice(0, awaited.length + 1).toLowerCase();
    if (!isWhole && awaited.startsWith(start)) return UNDECIDED;
    // Code may quote a fence, as in print("```").
    const standsAlone = this.#context === "line start" || start.trimEnd() === awaited;
    const isCloser = start.startsWith(awaited) && (standsAlone || awaited.startsWith("<"));
    this.#context = isCloser ? "lead" : "words";
    if (!isCloser) return 1;
    this.#awaited = undefined;
    return awaited.length;
  }

  #readTag(text: string, isWhole: boolean): number {
    const [{ length }, slash, name = "", end] = /^<(\/?)(\w*)(>?)/.exec(text)!;
    if (!isWhole && !end && length === text.length) return UNDECIDED;
    const isThought = end && /^think(ing)?$/i.test(name);
    // Some models' prompts open the block, so that the answer only closes it.
    if (isThought && slash) this.#depth = 0;
    else if (isThought) this.#awaited = `</${name.toLowerCase()}>`;
    this.#context = isThought || (end && this.#context !== "words") ? "lead" : "words";
    return length;
  }

  #readFence(text: string, isWhole: boolean): number {
    const form = this.#context === "line start" ? /^(`+|~+) *([\w+#.-]*)/ : /^(`+)([\w+#.-]*)/;
    const [{ length }, fence = "", language = ""] = form.exec(text)!;
    if (!isWhole && length === text.length) return UNDECIDED;
    if (fence.length < 3) {
      // A code span after a colon still follows that colon.
      if (this.#context !== "lead") this.#context = "words";
      return fence.length;
    }
    this.#context = "lead";
    if (/^[a-z]/i.test(language) && !/json/i.test(language)) {
      this.#awaited = fence;
      this.hasSeenCode = true;
    }
    return length;
  }
}
