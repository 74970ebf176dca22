import { decoder, encoder } from "../../bytes/utf8.ts";
import type { MatchState } from "../path/match_state.ts";
import { Trimmer } from "../path/trimmer.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Draft } from "./draft.ts";
import { type Head, type Layout, type Level, NEEDS_INPUT, WHOLE } from "./layout.ts";

/** The parts of a checked gap that are not white space. */
const COMMENT_OR_COMMA = /\/\/[^\n\r]*|\/\*[^]*?\*\/|,/g;

/** Keeps the input's own layout. A child that goes takes the gap before it along. */
export class VerbatimLayout implements Layout {
  #cursor: TokenCursor;
  #draft: Draft;
  #trimmer: Trimmer;
  /** The depth of the value that is being copied, and the offset up to which it has been. */
  #depth = 0;
  #copied = 0;

  constructor(cursor: TokenCursor, draft: Draft) {
    this.#cursor = cursor;
    this.#draft = draft;
    this.#trimmer = new Trimmer(cursor);
  }

  beginResult(): void {}

  beginChild(level: Level, head: Head): void {
    const { nextOffset } = this.#cursor;
    let { start } = head;
    if (level.count === 0 && start !== level.contentStart) {
      const end = level.isArray ? nextOffset : head.keyStart;
      start = this.#afterComma(start, end);
      if (start === end && level.isPadded) this.#draft.output.ascii(" ");
    }
    this.#draft.keep(start, nextOffset);
  }

  close(level: Level): void {
    const { consumed, consumedBefore } = this.#cursor;
    const isEmptied = level.count === 0 && consumedBefore !== level.contentStart;
    this.#draft.keep(isEmptied ? consumed - 1 : consumedBefore, consumed);
  }

  copyTrimmed(state: MatchState, isPicking: boolean): boolean {
    const cursor = this.#cursor;
    if (!this.#trimmer.trim(state, isPicking)) return false;
    const { cuts, length } = this.#trimmer;
    const { base } = cursor;
    let start = cursor.nextOffset;
    for (let i = 0; i < length; start = base + cuts[i + 1]!, i += 2) {
      this.#draft.keep(start, base + cuts[i]!);
    }
    cursor.takeValue();
    this.#draft.keep(start, cursor.consumed);
    return true;
  }

  beginCopy(): void {
    this.#depth = this.#cursor.depth;
    this.#copied = this.#cursor.nextOffset;
  }

  copy(): number {
    const cursor = this.#cursor;
    const isWhole = cursor.pass(this.#depth);
    this.#draft.keep(this.#copied, this.#copied = isWhole ? cursor.consumed : cursor.reached);
    return isWhole ? WHOLE : NEEDS_INPUT;
  }

  insert(json: Uint8Array): void {
    this.#draft.output.copy(json);
  }

  /** What a child that has become the first keeps of its gap: its line break and its comments. */
  #afterComma(start: number, end: number): number {
    if (end - start === 1) return end;
    const { bytes, base } = this.#cursor;
    const gap = decoder.decode(bytes.subarray(start - base, end - base));
    const comma = [...gap.matchAll(COMMENT_OR_COMMA)].find(([part]) => part === ",")!;
    const after = gap.slice(comma.index + 1);
    return /[^ \t]/.test(after) ? end - encoder.encode(after).length : end;
  }
}
