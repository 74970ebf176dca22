import { COLON, COMMA, LINE_FEED, SPACE } from "../../bytes/ascii.ts";
import { encoder } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { writeEscape } from "../../kernels/portable/escape.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status, STEP_SIZE } from "../read/read_loop.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Gap } from "./gap.ts";
import type { Layout, OpenContainer } from "./layout.ts";
import type { Style } from "./options.ts";
import type { PendingOutput } from "./pending_output.ts";

/** What `#lastKind` holds when a copy begins. No separator is written before the first token. */
const AT_VALUE_START = -1;
const NOT_IN_TOKEN = -1;
/**
 * How many tokens to copy between checks for a full output. Counting input bytes is not enough,
 * since each token may add a long indent.
 */
const TOKENS_PER_CHECK = 256;

/** Lays the tokens out as `JSON.stringify` does. Comments and trailing commas are dropped. */
export class FreshLayout implements Layout {
  readonly keepsComments = false;
  #cursor: TokenCursor;
  #output: PendingOutput;
  #indent: Uint8Array;
  #newline: string;
  /** Whether strings in the input may contain raw control characters. */
  #mayHaveControls: boolean;
  /** The depth of the root value or match, which gets no indent. */
  #resultDepth = 0;
  /** The depth of the value that `copy` is copying. */
  #depth = 0;
  #lastKind = AT_VALUE_START;
  /** The offset up to which an unfinished token has been copied. */
  #copiedUpTo = NOT_IN_TOKEN;

  constructor(cursor: TokenCursor, output: PendingOutput, style: Style, mayHaveControls: boolean) {
    this.#cursor = cursor;
    this.#output = output;
    this.#indent = encoder.encode(style.indent);
    this.#newline = style.newline;
    this.#mayHaveControls = mayHaveControls;
  }

  beginResult(): void {
    this.#resultDepth = this.#cursor.depth;
  }

  beginChild(container: OpenContainer, gap: Gap): void {
    const { depth, nextOffset } = this.#cursor;
    if (container.count > 0) {
      this.#punctuate(COMMA, gap.start, container.isArray ? nextOffset : gap.keyStart);
    }
    this.#breakLine(depth);
    if (container.isArray) return;
    this.#copyText(gap.keyStart, gap.keyEnd);
    this.#punctuate(COLON, gap.keyEnd, nextOffset);
  }

  addMember(object: OpenContainer, key: Uint8Array): void {
    const { direct } = this.#output;
    if (object.count > 0) direct.byte(COMMA);
    this.#breakLine(this.#cursor.depth + 1);
    direct.copy(key);
    direct.ascii(this.#indent.length > 0 ? ": " : ":");
  }

  close(container: OpenContainer): void {
    const { depth, consumed } = this.#cursor;
    if (container.count > 0) this.#breakLine(depth);
    this.#output.copyInput(consumed - 1, consumed);
  }

  beginCopy(): void {
    this.#depth = this.#cursor.depth;
    this.#lastKind = AT_VALUE_START;
  }

  copy(): Status {
    const cursor = this.#cursor;
    const { base } = cursor;
    const until = cursor.consumed + STEP_SIZE;
    for (let count = 1;; count++) {
      const kind = cursor.peek();
      if (kind < 0) return NEEDS_INPUT;
      let start = this.#copiedUpTo;
      if (start === NOT_IN_TOKEN) this.#separate(kind, start = cursor.nextOffset);
      if (!cursor.hasToken) {
        this.#copyText(start, this.#copiedUpTo = cursor.reached);
        cursor.streamToken();
        return NEEDS_INPUT;
      }
      this.#copiedUpTo = NOT_IN_TOKEN;
      this.#copyText(start, base + cursor.tokenEnd);
      cursor.take();
      if (cursor.depth === this.#depth) return DONE;
      if (count % TOKENS_PER_CHECK === 0 && (cursor.consumed > until || this.#output.isFull)) {
        return PAUSED;
      }
    }
  }

  insert(json: Uint8Array, depth: number): void {
    const { direct } = this.#output;
    let start = 0;
    // The new value is indented as if it were a root, so add the outer indent after each line feed.
    while (depth > this.#resultDepth) {
      const end = json.indexOf(LINE_FEED, start) + 1;
      if (end === 0) break;
      direct.copy(json.subarray(start, end));
      this.#writeIndent(depth);
      start = end;
    }
    direct.copy(json.subarray(start));
  }

  /** Writes the punctuation and indent before a token of `kind` at the offset `start`. */
  #separate(kind: number, start: number): void {
    const cursor = this.#cursor;
    const last = this.#lastKind;
    this.#lastKind = kind;
    if (last === AT_VALUE_START) return;
    if (last === $.KEY) return this.#punctuate(COLON, cursor.consumed, start);
    const followsValue = last > $.BEGIN_ARRAY;
    if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
      if (followsValue) this.#breakLine(cursor.depth - 1);
      return;
    }
    if (followsValue) this.#punctuate(COMMA, cursor.consumed, start);
    this.#breakLine(cursor.depth);
  }

  /**
   * Writes a comma or a colon. If the input has only that byte between the two tokens, it is copied
   * from the input, so that minified input stays one contiguous range to copy.
   */
  #punctuate(byte: number, gapStart: number, gapEnd: number): void {
    const output = this.#output;
    if (gapEnd - gapStart === 1) output.copyInput(gapStart, gapEnd);
    else output.direct.byte(byte);
    if (byte === COLON && this.#indent.length > 0) output.direct.byte(SPACE);
  }

  #breakLine(depth: number): void {
    if (this.#indent.length === 0) return;
    this.#output.direct.ascii(this.#newline);
    this.#writeIndent(depth);
  }

  #writeIndent(depth: number): void {
    const indent = this.#indent;
    const { direct } = this.#output;
    direct.reserve((depth - this.#resultDepth) * indent.length);
    const { bytes } = direct;
    let { at } = direct;
    for (let level = this.#resultDepth; level < depth; level++) {
      for (let i = 0; i < indent.length; i++) bytes[at++] = indent[i]!;
    }
    direct.at = at;
  }

  /** Copies a token, or a part of one, and escapes any raw control character. */
  #copyText(start: number, end: number): void {
    const output = this.#output;
    if (this.#mayHaveControls) {
      const { bytes, base } = this.#cursor;
      for (let offset = start; offset < end; offset++) {
        const byte = bytes[offset - base]!;
        if (byte >= SPACE) continue;
        output.copyInput(start, offset);
        const { direct } = output;
        direct.reserve(6);
        direct.at = writeEscape(byte, direct.bytes, direct.at);
        start = offset + 1;
      }
    }
    output.copyInput(start, end);
  }
}
