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
} from "../../../bytes/ascii.ts";

const TILDE = 0x7e;
/** The most bytes that it takes to tell a tag or a fence. */
const MAX_MARKUP = 64;
/** What a look at markup gives when the bytes so far can't tell. */
const UNDECIDED = 0;

/** Whether `byte` is white space in JSON. */
export function isBlank(byte: number | undefined): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === TAB;
}

/** Goes through the text around a value, in pieces, to each bracket at which one may begin. */
export class ProseReader {
  /** What the text so far ends in, white space aside. After a `"lead"`, a colon or a fence. */
  context: "line start" | "lead" | "words" = "line start";
  /** Whether `seek` stopped at such a bracket. */
  hasFound = false;
  #takesObjects: boolean;
  #takesArrays: boolean;
  /** What ends the block that is being passed over. */
  #awaited: string | undefined;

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
        const text = String.fromCharCode(...bytes.subarray(at, Math.min(end, at + MAX_MARKUP)));
        const size = this.#readMarkup(text, isLast || text.length === MAX_MARKUP);
        if (size === UNDECIDED) break;
        at += size;
        continue;
      }
      if (this.#awaited === undefined) {
        this.hasFound = byte === OPEN_BRACE
          ? this.#takesObjects
          : byte === OPEN_BRACKET && this.#takesArrays && this.context !== "words";
        if (this.hasFound) break;
        if (byte === LINE_FEED) this.context = "line start";
        else if (byte === COLON) this.context = "lead";
        // The colon of "**Answer:**" is still one.
        else if (!isBlank(byte) && !(byte === ASTERISK && this.context === "lead")) {
          this.context = "words";
        }
      }
      at++;
    }
    return at;
  }

  #beginsMarkup(byte: number): boolean {
    if (this.#awaited !== undefined) return byte === this.#awaited.charCodeAt(0);
    return byte === LESS_THAN || byte === BACKTICK ||
      (byte === TILDE && this.context === "line start");
  }

  /** Takes in the markup at the start of `text`, and returns its size, or 1 if it is none. */
  #readMarkup(text: string, isWhole: boolean): number {
    const awaited = this.#awaited;
    if (awaited !== undefined) {
      if (!text.toLowerCase().startsWith(awaited)) {
        return !isWhole && awaited.startsWith(text.toLowerCase()) ? UNDECIDED : 1;
      }
      this.#awaited = undefined;
      this.context = "lead";
      return awaited.length;
    }
    if (text.startsWith("<")) {
      const tag = /^<(think|thinking)>/i.exec(text);
      if (tag) this.#awaited = `</${tag[1]!.toLowerCase()}>`;
      else if (!isWhole && /^<\/?\w*$/.test(text)) return UNDECIDED;
      // Some models' prompts open the block, so that the answer only closes it.
      const closer = /^<\/think(?:ing)?>/i.exec(text);
      this.context = closer ? "lead" : "words";
      return (tag ?? closer)?.[0].length ?? 1;
    }
    const form = this.context === "line start" ? /^(`+|~+) *([\w+#.-]*)/ : /^(`+)([\w+#.-]*)/;
    const [{ length }, fence, language] = form.exec(text)! as unknown as [string, string, string];
    if (!isWhole && length === text.length) return UNDECIDED;
    this.context = fence.length < 3 ? "words" : "lead";
    if (fence.length < 3) return fence.length;
    if (language !== "" && !/json/i.test(language)) this.#awaited = fence;
    return length;
  }
}
