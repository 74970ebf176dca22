import {
  ASTERISK,
  BACKTICK,
  CARRIAGE_RETURN,
  COLON,
  LESS_THAN,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  SPACE,
  TAB,
  UNDERSCORE,
} from "../../../bytes/ascii.ts";
import { BrokenValue } from "./broken_value.ts";

const TILDE = 0x7e;
const EQUALS = 0x3d;
/** The three bytes of U+FF1A, the colon of Chinese and Japanese. */
const WIDE_COLON = 0xefbc9a;
/** The most bytes needed to recognise a tag or a fence. */
const MAX_MARKUP = 64;
/** What `#readMarkup` returns when it needs more bytes. */
const UNDECIDED = 0;

export function isWhiteSpace(byte: number | undefined): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === TAB;
}

/** Searches text, in pieces, for the brackets at which a JSON value may begin. */
export class ProseReader {
  /** Whether `seek` stopped at a bracket. */
  hasFound = false;
  /**
   * Whether a key must follow the bracket for it to count as the start of a value. This is required
   * of a bracket inside a sentence, for example.
   */
  needsKey = false;
  /** Whether the bracket follows "=", as in `x = [1]`. */
  isAssigned = false;
  /** Whether the bracket is the first thing on its line. */
  beginsLine = false;
  /** The open Markdown code fence, unless it is labelled as another language. */
  fence: "json" | "unlabelled" | undefined;
  /** Whether a fence of another language has been met. */
  hasSeenOtherLanguage = false;
  /** Whether a fence labelled as JSON has been met. */
  hasSeenJsonFence = false;
  #takesObjects: boolean;
  #takesArrays: boolean;
  /**
   * What comes just before the current byte, ignoring spaces. `"intro"` means something that may
   * introduce a value: a colon, a code fence or a tag.
   */
  #context: "line start" | "intro" | "words" = "line start";
  /**
   * The last three bytes that were not white space, packed into one number. After a tag or a run of
   * backticks or tildes, it holds only the first byte of that markup.
   */
  #recent = 0;
  /**
   * While a `<think>` block or another language's code is being skipped: its closing tag or fence.
   */
  #closer: string | undefined;
  /** Whether the code block being skipped began on the current line. */
  #isInline = false;
  /** Set while the text is still inside a value that failed to parse. */
  #broken: BrokenValue | undefined;
  /** The kind of fence in which a value failed to parse, and whether another fence has opened. */
  #failedFence: ProseReader["fence"];
  #isInLaterFence = false;

  constructor(kind: true | "object" | "array") {
    this.#takesObjects = kind !== "array";
    this.#takesArrays = kind !== "object";
  }

  /** Describes the block that is still open, for a message. */
  get openBlock(): string | undefined {
    if (this.#closer === undefined) return undefined;
    return this.#closer.startsWith("<") ? "a <think> block" : "a fence of another language";
  }

  /**
   * Searches from `at` for a bracket, and returns where it stopped. If more input may follow, it
   * also stops before an incomplete tag or fence.
   */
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
        this.#addToBroken(byte);
        at += size;
        continue;
      }
      if (this.#closer === undefined) {
        if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
          if ((this.hasFound = this.#mayBegin(byte === OPEN_BRACE))) break;
        }
        this.#addToBroken(byte);
      }
      this.#note(byte);
      at++;
    }
    return at;
  }

  /**
   * Prepares to continue after the caller has tried a bracket and rejected it. `text` runs from
   * that bracket to where the search resumes, and `depth` is the number of brackets that it opened.
   */
  resume(text: Uint8Array, depth: number, hadKey: boolean): void {
    (this.#broken ??= new BrokenValue(!this.needsKey)).addStart(text, depth, hadKey);
    if (this.#broken.isOver) this.#broken = undefined;
    for (const byte of text) this.#note(byte);
  }

  /**
   * Records that the value in the open fence is invalid. A JSON fence holds the model's answer, so
   * afterwards only a value in another fence is accepted. An unlabelled fence may hold anything, so
   * afterwards a value with a key is accepted too.
   */
  failFence(): void {
    if (this.#failedFence !== "json") this.#failedFence = this.fence;
    this.#isInLaterFence = false;
  }

  #addToBroken(byte: number): void {
    this.#broken?.add(byte);
    if (this.#broken?.isOver) this.#broken = undefined;
  }

  #note(byte: number): void {
    if (byte === LINE_FEED) {
      this.#context = "line start";
      this.#isInline = false;
    }
    if (isWhiteSpace(byte)) return;
    this.#recent = (this.#recent << 8 | byte) & 0xffffff;
    // Emphasis after a colon, as in "**Answer:**", does not count as words.
    const isEmphasis = byte === ASTERISK || byte === UNDERSCORE;
    if (byte === COLON || this.#recent === WIDE_COLON) this.#context = "intro";
    else if (!isEmphasis || this.#context !== "intro") this.#context = "words";
  }

  #mayBegin(isObject: boolean): boolean {
    if (!(isObject ? this.#takesObjects : this.#takesArrays)) return false;
    const isAmongWords = this.#context === "words";
    const broken = this.#broken;
    const failedFence = this.#isInLaterFence ? undefined : this.#failedFence;
    if (failedFence === "json") return false;
    this.needsKey = isAmongWords || (isObject && !!broken) || !!failedFence;
    this.isAssigned = (this.#recent & 0xff) === EQUALS && !broken;
    this.beginsLine = this.#context === "line start";
    return !broken || ((isObject || !isAmongWords) && !broken.contains(isObject));
  }

  #beginsMarkup(byte: number): boolean {
    if (this.#closer !== undefined) return byte === this.#closer.charCodeAt(0);
    return byte === LESS_THAN || byte === BACKTICK ||
      (byte === TILDE && this.#context === "line start");
  }

  /**
   * Reads what may be a tag or a fence at the start of `text`. Returns how many bytes it consumed,
   * or `UNDECIDED`. With `isWhole`, it must decide without waiting for more text.
   */
  #readMarkup(text: string, isWhole: boolean): number {
    if (this.#closer !== undefined) return this.#readCloser(text, isWhole, this.#closer);
    return text.startsWith("<") ? this.#readTag(text, isWhole) : this.#readFence(text, isWhole);
  }

  #readCloser(text: string, isWhole: boolean, closer: string): number {
    const start = text.slice(0, closer.length + 1).toLowerCase();
    if (!isWhole && closer.startsWith(start)) return UNDECIDED;
    // A fence in the middle of a line may be part of the code, as in print("```").
    const standsAlone = this.#context === "line start" || this.#isInline ||
      !/[^\r\n]/.test(start.slice(closer.length));
    const isCloser = start.startsWith(closer) && (standsAlone || closer.startsWith("<"));
    this.#context = isCloser ? "intro" : "words";
    if (!isCloser) return 1;
    this.#closer = undefined;
    return closer.length;
  }

  #readTag(text: string, isWhole: boolean): number {
    const [{ length }, slash, name = "", end] = /^<(\/?)(\w*)(>?)/.exec(text)!;
    if (!isWhole && length === text.length) return UNDECIDED;
    const isQuoted = this.#recent === BACKTICK && text[length] === "`" && !slash;
    const isThought = end && !isQuoted && /^think(ing)?$/i.test(name);
    // With some models the prompt opens the <think> block, so the answer has only the closing tag.
    if (isThought && slash) this.#broken = this.#failedFence = this.fence = undefined;
    else if (isThought) this.#closer = `</${name.toLowerCase()}>`;
    this.#context = isThought || (end && this.#context !== "words") ? "intro" : "words";
    return length;
  }

  #readFence(text: string, isWhole: boolean): number {
    const form = this.#context === "line start" ? /^(`+|~+) *([\w+#./-]*)/ : /^(`+)([\w+#./-]*)/;
    const [{ length }, fence = "", language = ""] = form.exec(text)!;
    if (!isWhole && length === text.length) return UNDECIDED;
    if (fence.length < 3) {
      // The backtick of inline code does not count as words after an intro, as in "Answer: `[1]`".
      if (this.#context !== "intro") this.#context = "words";
      return fence.length;
    }
    if (this.#context === "line start" && !this.#broken?.isInMemberString) this.#broken = undefined;
    this.#context = "intro";
    if (/^[a-z]/i.test(language) && !/json/i.test(language)) {
      this.#closer = fence;
      this.hasSeenOtherLanguage = this.#isInline = true;
    } else if (!this.#broken?.isInMemberString) {
      this.fence = /json/i.test(language) ? "json" : this.fence ? undefined : "unlabelled";
      this.#isInLaterFence = this.fence !== undefined;
      this.hasSeenJsonFence ||= this.fence === "json";
    }
    return length;
  }
}
