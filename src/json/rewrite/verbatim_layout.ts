import { CARRIAGE_RETURN, COMMA, LINE_FEED } from "../../bytes/ascii.ts";
import { decoder } from "../../bytes/utf8.ts";
import type { MatchState } from "../path/match_state.ts";
import { DONE, NEEDS_INPUT, type Status } from "../read/read_loop.ts";
import { Trimmer } from "../read/selection/trimmer.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { isBlank, isLineBreak, skipBlanks, splitGap, trailingCommentsIn } from "./comments.ts";
import type { Gap } from "./gap.ts";
import type { Layout, OpenContainer } from "./layout.ts";
import type { PendingOutput } from "./pending_output.ts";

/**
 * Keeps the input's own layout. When a child is dropped, so are the white space and comments before
 * it, and the comments after it on its line.
 */
export class VerbatimLayout implements Layout {
  readonly keepsComments: boolean;
  #cursor: TokenCursor;
  #output: PendingOutput;
  #trimmer: Trimmer;
  /** The depth of the value that is being copied unchanged. */
  #depth = 0;
  /** The input offset up to which that value has been copied. */
  #copiedUpTo = 0;
  /**
   * The last colon that was sampled, with the spaces and tabs around it. It is used for a member
   * that is added to an empty object, which has no colon of its own to imitate.
   */
  #colon = ":";

  constructor(cursor: TokenCursor, output: PendingOutput, allowsComments: boolean) {
    this.#cursor = cursor;
    this.#output = output;
    this.#trimmer = new Trimmer(cursor);
    this.keepsComments = allowsComments;
  }

  inspectGap(parent: OpenContainer, gap: Gap): void {
    this.#saveComments(parent, this.#text(gap.start, this.#childStart(parent, gap)), false);
    // Sample two members: the first shows the indent, and the second the spacing after a comma.
    if (parent.mayAddMembers && parent.count < 2) this.#noteSpacing(parent, gap);
  }

  beginChild(parent: OpenContainer, gap: Gap): void {
    let { start } = gap;
    if (parent.count === 0 && start !== parent.contentStart) {
      // All earlier children were dropped, so this child must lose its comma.
      const end = this.#childStart(parent, gap);
      start = this.#afterComma(start, end);
      if (start === end && parent.isPadded) this.#output.direct.ascii(" ");
    } else if (parent.followsDrop && this.keepsComments) {
      start += this.#swapComments(parent, this.#text(start, this.#childStart(parent, gap)), false);
    }
    this.#output.copyInput(start, this.#cursor.nextOffset);
  }

  addMember(object: OpenContainer, key: Uint8Array): void {
    const { consumed, consumedBefore } = this.#cursor;
    const { direct } = this.#output;
    const colon = object.colon ?? this.#colon;
    const beforeKey = object.beforeKey ?? (colon.endsWith(" ") ? " " : "");
    const hasLineBreak = isLineBreak(beforeKey.charCodeAt(0));
    this.#saveComments(object, this.#text(consumedBefore, consumed - 1), true);
    const { comments } = object;
    if (object.count > 0) this.#writeComments(object, true);
    if (comments?.lineBreak.length && !hasLineBreak) direct.copy(comments.lineBreak);
    else if (object.count > 0 || hasLineBreak) direct.ascii(beforeKey);
    else if (object.isPadded) direct.ascii(" ");
    direct.copy(key);
    direct.ascii(colon);
    // The last child's comments have been written. Make `close` skip them, as it does after a drop.
    object.comments = undefined;
    object.followsDrop = true;
  }

  close(container: OpenContainer): void {
    const { consumed, consumedBefore } = this.#cursor;
    let start = consumedBefore;
    if (start !== container.contentStart) {
      if (container.count === 0) start = consumed - 1;
      else if (container.followsDrop && this.keepsComments) {
        start += this.#swapComments(container, this.#text(start, consumed - 1), true);
      }
    }
    this.#output.copyInput(start, consumed);
  }

  copyTrimmed(state: MatchState, fate: number): boolean {
    const cursor = this.#cursor;
    if (!this.#trimmer.trim(state, fate)) return false;
    const { cuts, length } = this.#trimmer;
    const { base } = cursor;
    let start = cursor.nextOffset;
    for (let i = 0; i < length; start = base + cuts[i + 1]!, i += 2) {
      this.#output.copyInput(start, base + cuts[i]!);
    }
    cursor.takeValue();
    this.#output.copyInput(start, cursor.consumed);
    return true;
  }

  beginCopy(): void {
    this.#depth = this.#cursor.depth;
    this.#copiedUpTo = this.#cursor.nextOffset;
  }

  copy(): Status {
    const cursor = this.#cursor;
    const hasEnded = cursor.skipToDepth(this.#depth);
    const end = hasEnded ? cursor.consumed : cursor.reached;
    this.#output.copyInput(this.#copiedUpTo, end);
    this.#copiedUpTo = end;
    return hasEnded ? DONE : NEEDS_INPUT;
  }

  insert(json: Uint8Array): void {
    this.#output.direct.copy(json);
  }

  #text(start: number, end: number): Uint8Array {
    const { bytes, base } = this.#cursor;
    return bytes.subarray(start - base, end - base);
  }

  #childStart(parent: OpenContainer, gap: Gap): number {
    return parent.isArray ? this.#cursor.nextOffset : gap.keyStart;
  }

  /**
   * Skips the comma and the previous child's comments in the gap from `start` to `end`. Returns the
   * input offset after them, or `end` if only spaces and tabs remain.
   */
  #afterComma(start: number, end: number): number {
    if (end - start === 1) return end;
    const text = this.#text(start, end);
    const { comma, split, hasComments } = splitGap(text, false);
    const from = Math.max(comma + 1, hasComments ? split : 0);
    return skipBlanks(text, from) < text.length ? start + from : end;
  }

  /** Saves the last kept child's comments, in case the next child is dropped. */
  #saveComments(container: OpenContainer, text: Uint8Array, isLast: boolean): void {
    if (!this.keepsComments || container.count === 0 || container.followsDrop) return;
    container.comments = trailingCommentsIn(text, isLast);
  }

  /**
   * Writes the last kept child's comments in place of a dropped child's comments. `text` is the gap
   * after the dropped child. Returns the position in `text` from which the rest is to be copied.
   */
  #swapComments(container: OpenContainer, text: Uint8Array, isLast: boolean): number {
    const { comments } = container;
    const { comma, split, hasComments, hasLineBreak } = splitGap(text, isLast);
    if (!comments && !hasComments) return 0;
    this.#writeComments(container, comma >= 0 && comma < split);
    if (hasLineBreak || !comments?.lineBreak.length) return split;
    this.#output.direct.copy(comments.lineBreak);
    return skipBlanks(text, split);
  }

  #writeComments({ comments }: OpenContainer, withComma: boolean): void {
    if (comments) this.#output.copySavedInput(comments.beforeComma);
    if (withComma) this.#output.direct.byte(COMMA);
    if (comments) this.#output.copySavedInput(comments.afterComma);
  }

  /** Saves the white space around the next member's key, so that added members can imitate it. */
  #noteSpacing(object: OpenContainer, gap: Gap): void {
    const colon = decoder.decode(this.#text(gap.keyEnd, this.#cursor.nextOffset));
    this.#colon = object.colon = /^[ \t]*:[ \t]*$/.test(colon) ? colon : ": ";
    const text = this.#text(gap.start, gap.keyStart);
    let at = text.length;
    while (isBlank(text[at - 1])) at--;
    if (isLineBreak(text[at - 1])) {
      at -= text[at - 1] === LINE_FEED && text[at - 2] === CARRIAGE_RETURN ? 2 : 1;
    } else if (text[at - 1] !== COMMA) return;
    object.beforeKey = decoder.decode(text.subarray(at));
  }
}
