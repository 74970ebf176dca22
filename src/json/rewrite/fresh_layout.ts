import { COLON, COMMA, LINE_FEED, SPACE } from "../../bytes/ascii.ts";
import { encoder } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { writeEscape } from "../../kernels/portable/escape.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Draft } from "./draft.ts";
import { type Head, type Layout, type Level, NEEDS_INPUT, PAUSED, WHOLE } from "./layout.ts";

/** Stands for the token before a value that is copied, whose separator has been written. */
const NO_TOKEN = -1;
const NOT_IN_TOKEN = -1;
/** The tokens between two looks at how full the output is. Each may bring a long indent. */
const STRIDE = 256;

/** Lays the tokens out as `JSON.stringify` does. Comments and trailing commas go. */
export class FreshLayout implements Layout {
  #cursor: TokenCursor;
  #draft: Draft;
  #indent: Uint8Array;
  #newline: string;
  #mayHaveControls: boolean;
  /** The cursor's depth at the result, and at the value that is being copied. */
  #floor = 0;
  #depth = 0;
  #lastKind = NO_TOKEN;
  /** The offset up to which an unfinished token has been copied. */
  #copied = NOT_IN_TOKEN;

  constructor(cursor: TokenCursor, draft: Draft, how: {
    indent: string;
    newline: string;
    mayHaveControls: boolean;
  }) {
    this.#cursor = cursor;
    this.#draft = draft;
    this.#indent = encoder.encode(how.indent);
    this.#newline = how.newline;
    this.#mayHaveControls = how.mayHaveControls;
  }

  beginResult(): void {
    this.#floor = this.#cursor.depth;
  }

  beginChild(level: Level, head: Head): void {
    const { depth, nextOffset } = this.#cursor;
    if (level.count > 0) {
      this.#punctuate(COMMA, head.start, level.isArray ? nextOffset : head.keyStart);
    }
    this.#breakLine(depth);
    if (level.isArray) return;
    this.#keepText(head.keyStart, head.keyEnd);
    this.#punctuate(COLON, head.keyEnd, nextOffset);
  }

  close(level: Level): void {
    const { depth, consumed } = this.#cursor;
    if (level.count > 0) this.#breakLine(depth);
    this.#draft.keep(consumed - 1, consumed);
  }

  copyTrimmed(): boolean {
    return false;
  }

  beginCopy(): void {
    this.#depth = this.#cursor.depth;
    this.#lastKind = NO_TOKEN;
  }

  copy(): number {
    const cursor = this.#cursor;
    const { base } = cursor;
    for (let left = STRIDE; left > 0; left--) {
      const kind = cursor.peek();
      if (kind < 0) return NEEDS_INPUT;
      let start = this.#copied;
      if (start === NOT_IN_TOKEN) this.#separate(kind, start = cursor.nextOffset);
      if (!cursor.hasToken) {
        this.#keepText(start, this.#copied = cursor.reached);
        cursor.streamToken();
        return NEEDS_INPUT;
      }
      this.#copied = NOT_IN_TOKEN;
      this.#keepText(start, base + cursor.tokenEnd);
      cursor.take();
      if (cursor.depth === this.#depth) return WHOLE;
    }
    return PAUSED;
  }

  insert(json: Uint8Array, depth: number): void {
    const { output } = this.#draft;
    let start = 0;
    for (let end; depth > this.#floor && (end = json.indexOf(LINE_FEED, start) + 1); start = end) {
      output.copy(json.subarray(start, end));
      this.#writeIndent(depth);
    }
    output.copy(json.subarray(start));
  }

  /** Writes what stands before a token of `kind`, which begins at the offset `start`. */
  #separate(kind: number, start: number): void {
    const cursor = this.#cursor;
    const last = this.#lastKind;
    this.#lastKind = kind;
    if (last === NO_TOKEN) return;
    if (last === $.KEY) return this.#punctuate(COLON, cursor.consumed, start);
    if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
      if (last > $.BEGIN_ARRAY) this.#breakLine(cursor.depth - 1);
      return;
    }
    if (last > $.BEGIN_ARRAY) this.#punctuate(COMMA, cursor.consumed, start);
    this.#breakLine(cursor.depth);
  }

  /** A gap that is the comma or colon alone is kept, so that compact input is copied in one span. */
  #punctuate(byte: number, gapStart: number, gapEnd: number): void {
    const draft = this.#draft;
    if (gapEnd - gapStart === 1) draft.keep(gapStart, gapEnd);
    else draft.output.byte(byte);
    if (byte === COLON && this.#indent.length > 0) draft.output.byte(SPACE);
  }

  #breakLine(depth: number): void {
    if (this.#indent.length === 0) return;
    this.#draft.output.ascii(this.#newline);
    this.#writeIndent(depth);
  }

  #writeIndent(depth: number): void {
    const indent = this.#indent;
    const { output } = this.#draft;
    output.reserve((depth - this.#floor) * indent.length);
    const { bytes } = output;
    let { at } = output;
    for (let level = this.#floor; level < depth; level++) {
      for (let i = 0; i < indent.length; i++) bytes[at++] = indent[i]!;
    }
    output.at = at;
  }

  /** Keeps a token, or a part of one. A raw control character gets its escape. */
  #keepText(start: number, end: number): void {
    const draft = this.#draft;
    if (this.#mayHaveControls) {
      const { bytes, base } = this.#cursor;
      for (let offset = start; offset < end; offset++) {
        const byte = bytes[offset - base]!;
        if (byte >= SPACE) continue;
        draft.keep(start, offset);
        const { output } = draft;
        output.reserve(6);
        output.at = writeEscape(byte, output.bytes, output.at);
        start = offset + 1;
      }
    }
    draft.keep(start, end);
  }
}
