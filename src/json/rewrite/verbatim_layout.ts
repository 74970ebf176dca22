import { decoder, encoder } from "../../bytes/utf8.ts";
import type { MatchState } from "../path/match_state.ts";
import { DONE, NEEDS_INPUT } from "../read/read_loop.ts";
import { Trimmer } from "../read/selection/trimmer.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { PendingOutput } from "./pending_output.ts";
import type { Gap } from "./gap.ts";
import type { Layout, OpenContainer } from "./layout.ts";

/** The parts of a checked gap that are not white space. */
const COMMENT_OR_COMMA = /\/\/[^\n\r]*|\/\*[^]*?\*\/|,/g;

/** Keeps the input's own layout. A child that goes takes the gap before it along. */
export class VerbatimLayout implements Layout {
  #cursor: TokenCursor;
  #output: PendingOutput;
  #trimmer: Trimmer;
  /** The depth of the value that is being copied, and the offset up to which it has been. */
  #depth = 0;
  #copied = 0;

  constructor(cursor: TokenCursor, output: PendingOutput) {
    this.#cursor = cursor;
    this.#output = output;
    this.#trimmer = new Trimmer(cursor);
  }

  beginResult(): void {}

  beginChild(container: OpenContainer, gap: Gap): void {
    const { nextOffset } = this.#cursor;
    let { start } = gap;
    if (container.count === 0 && start !== container.contentStart) {
      const end = container.isArray ? nextOffset : gap.keyStart;
      start = this.#afterComma(start, end);
      if (start === end && container.isPadded) this.#output.direct.ascii(" ");
    }
    this.#output.keep(start, nextOffset);
  }

  close(container: OpenContainer): void {
    const { consumed, consumedBefore } = this.#cursor;
    const isEmptied = container.count === 0 && consumedBefore !== container.contentStart;
    this.#output.keep(isEmptied ? consumed - 1 : consumedBefore, consumed);
  }

  copyTrimmed(state: MatchState, fate: number): boolean {
    const cursor = this.#cursor;
    if (!this.#trimmer.trim(state, fate)) return false;
    const { cuts, length } = this.#trimmer;
    const { base } = cursor;
    let start = cursor.nextOffset;
    for (let i = 0; i < length; start = base + cuts[i + 1]!, i += 2) {
      this.#output.keep(start, base + cuts[i]!);
    }
    cursor.takeValue();
    this.#output.keep(start, cursor.consumed);
    return true;
  }

  beginCopy(): void {
    this.#depth = this.#cursor.depth;
    this.#copied = this.#cursor.nextOffset;
  }

  copy(): number {
    const cursor = this.#cursor;
    const isWhole = cursor.pass(this.#depth);
    this.#output.keep(this.#copied, this.#copied = isWhole ? cursor.consumed : cursor.reached);
    return isWhole ? DONE : NEEDS_INPUT;
  }

  insert(json: Uint8Array): void {
    this.#output.direct.copy(json);
  }

  /** What a child that has become the first keeps of its gap: its line break and its comments. */
  #afterComma(start: number, end: number): number {
    if (end - start === 1) return end;
    const { bytes, base } = this.#cursor;
    const text = decoder.decode(bytes.subarray(start - base, end - base));
    const comma = [...text.matchAll(COMMENT_OR_COMMA)].find(([part]) => part === ",")!;
    const after = text.slice(comma.index + 1);
    return /[^ \t]/.test(after) ? end - encoder.encode(after).length : end;
  }
}
