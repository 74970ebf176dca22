import { isMarkAt } from "../../bytes/utf8.ts";
import { NINE, RECORD_SEPARATOR, ZERO } from "../../bytes/ascii.ts";
import { CONVERT, REPLACE } from "../path/goal.ts";
import { AT_VALUE, AT_WAIT, Matcher } from "../path/matcher.ts";
import type { ReadContext } from "../read/read_context.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Draft } from "./draft.ts";
import { NEEDS_INPUT, PAUSED, type Status, WHOLE } from "./layout.ts";
import type { RewriteOptions, Style } from "./options.ts";
import type { Job } from "./pump.ts";
import { ValueCopier } from "./value_copier.ts";

/** Copies every root of the input, and what stands between them. */
export class DocumentCopy implements Job {
  #cursor: TokenCursor;
  #draft: Draft;
  #matcher: Matcher;
  #copier: ValueCopier;
  #newline: string;
  #multiple: RewriteOptions["multipleValues"];
  /** Whether what stands around the roots is copied. If not, a line break ends each record. */
  #keepsGaps: boolean;
  /** Whether byte-order marks are. Outside a string, the escape of one would not be JSON. */
  #keepsMarks: boolean;
  /** The offset up to which the input has been dealt with, between roots. */
  #copied = 0;
  #isInRoot = false;
  /** The mark at which the last root begins. */
  #rootMark = 0;

  constructor(reader: ReadContext, draft: Draft, style: Style, how: {
    multipleValues?: RewriteOptions["multipleValues"];
    /** Text that is not JSON may stand between the roots. */
    hasDirtyGaps: boolean;
  }) {
    const { cursor, plan } = reader;
    this.#cursor = cursor;
    this.#draft = draft;
    this.#matcher = new Matcher(cursor, plan.root);
    this.#copier = new ValueCopier(reader, this.#matcher, draft, style);
    this.#newline = style.newline;
    this.#keepsMarks = !style.escaper.addsEscapes;
    this.#multiple = how.multipleValues;
    // A record that is dropped must take its line along, and a new one may need a space around it.
    const mayReplaceRecords = how.multipleValues && plan.root.asResult.here & (CONVERT | REPLACE);
    this.#keepsGaps = style.indent === undefined && !how.hasDirtyGaps && !mayReplaceRecords;
  }

  get keepFrom(): number {
    return this.#isInRoot ? this.#copier.keepFrom : Infinity;
  }

  get isStreaming(): boolean {
    return this.#copier.isStreaming;
  }

  step(): Status {
    const cursor = this.#cursor;
    while (!this.#draft.isFull) {
      if (this.#isInRoot) {
        const status = this.#copier.step();
        if (status !== WHOLE) return status;
        this.#endRoot();
      }
      const event = this.#matcher.next();
      if (event === AT_VALUE) this.#beginRoot();
      else if (event === AT_WAIT) {
        this.#copyGap(cursor.gapEnd);
        return NEEDS_INPUT;
      }
    }
    return PAUSED;
  }

  finish(): void {
    this.#draft.heldFrom = Infinity;
  }

  #copyGap(end: number): void {
    if (!this.#keepsGaps || end <= this.#copied) return;
    const draft = this.#draft;
    if (this.#copied === 0 && (this.#copied = this.#cursor.firstOffset) > 0 && this.#keepsMarks) {
      draft.output.text("\ufeff");
    }
    if (!this.#keepsMarks) this.#passMarks(end);
    draft.keep(this.#copied, this.#copied = end);
  }

  /** Copies the gap up to its last byte-order mark before `end`, and leaves the marks out. */
  #passMarks(end: number): void {
    const { bytes, base } = this.#cursor;
    for (let at = this.#copied - base; at < end - base; at++) {
      if (!isMarkAt(bytes, at)) continue;
      this.#draft.keep(this.#copied, base + at);
      this.#copied = base + at + 3;
    }
  }

  #beginRoot(): void {
    const draft = this.#draft;
    this.#copyGap(this.#cursor.nextOffset);
    this.#isInRoot = true;
    this.#copier.begin(this.#matcher.state);
    if (this.#keepsGaps && this.#multiple) return;
    this.#rootMark = draft.length;
    // A record may yet be dropped, and a value from a writer must not look whole before it is.
    if (this.#matcher.state.asResult.here & (CONVERT | REPLACE)) draft.heldFrom = this.#rootMark;
    if (this.#multiple === "sequence") draft.output.byte(RECORD_SEPARATOR);
  }

  #endRoot(): void {
    const draft = this.#draft;
    this.#isInRoot = false;
    this.#copied = this.#cursor.consumed;
    if (this.#multiple) {
      if (this.#copier.isDropped) draft.cut(this.#rootMark);
      else if (!this.#keepsGaps) draft.output.ascii(this.#newline);
      return void (draft.heldFrom = Infinity);
    }
    if (this.#copier.isDropped) {
      throw new TypeError("Cannot rewrite: the whole document was replaced with undefined");
    }
    // The document's end waits for the input's. Any start of a number would be a document too.
    const { lastByte } = draft;
    draft.heldFrom = lastByte >= ZERO && lastByte <= NINE ? this.#rootMark : draft.length - 1;
  }
}
