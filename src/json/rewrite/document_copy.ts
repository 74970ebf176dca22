import { isMarkAt } from "../../bytes/utf8.ts";
import { NINE, RECORD_SEPARATOR, ZERO } from "../../bytes/ascii.ts";
import { AT_BUFFER_END, AT_PAUSE, AT_VALUE, Matcher } from "../path/matcher.ts";
import type { ReadContext } from "../read/read_context.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status } from "../read/read_loop.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { PendingOutput } from "./pending_output.ts";
import type { RewriteOptions, Style } from "./options.ts";
import type { Copy } from "./copy_loop.ts";
import { NEW_VALUE_ROLES, ValueCopier } from "./value_copier.ts";

/** Copies every root value of the input, and the text between them. */
export class DocumentCopy implements Copy {
  #cursor: TokenCursor;
  #output: PendingOutput;
  #matcher: Matcher;
  #copier: ValueCopier;
  #newline: string;
  #multiple: RewriteOptions["multipleValues"];
  /** Whether the text around the roots is copied. If not, a line break ends each record. */
  #keepsGaps: boolean;
  /** Whether byte-order marks are copied. `escape` would make them `\ufeff`, which is invalid. */
  #keepsBoms: boolean;
  /** Between roots: the offset up to which the input has been copied or skipped. */
  #copied = 0;
  #isInRoot = false;
  /** The output offset at which the last root begins. */
  #rootStart = 0;

  constructor(context: ReadContext, output: PendingOutput, style: Style, how: {
    multipleValues?: RewriteOptions["multipleValues"];
    /** Whether text that is not JSON may come between the roots. */
    hasTextBetweenRoots: boolean;
  }) {
    const { cursor, plan } = context;
    this.#cursor = cursor;
    this.#output = output;
    this.#matcher = new Matcher(cursor, plan.root);
    this.#copier = new ValueCopier(context, this.#matcher, output, style);
    this.#newline = style.newline;
    this.#keepsBoms = !style.escaper.addsEscapes;
    this.#multiple = how.multipleValues;
    // Gaps can't be copied if a record may be dropped, which removes its line, or replaced by a
    // value that needs white space around it.
    const mayReplaceRecords = how.multipleValues &&
      plan.root.withRelativePaths.here & NEW_VALUE_ROLES;
    this.#keepsGaps = style.indent === undefined && !how.hasTextBetweenRoots && !mayReplaceRecords;
  }

  get keepFrom(): number {
    return this.#isInRoot ? this.#copier.keepFrom : Infinity;
  }

  get isStreaming(): boolean {
    return this.#copier.isStreaming;
  }

  step(): Status {
    const cursor = this.#cursor;
    while (!this.#output.isFull) {
      if (this.#isInRoot) {
        const status = this.#copier.step();
        if (status !== DONE) return status;
        this.#endRoot();
      }
      const event = this.#matcher.next();
      if (event === AT_VALUE) this.#beginRoot();
      else if (event === AT_PAUSE) break;
      else if (event === AT_BUFFER_END) {
        this.#copyGap(cursor.gapEnd);
        return NEEDS_INPUT;
      }
    }
    return PAUSED;
  }

  #copyGap(end: number): void {
    if (!this.#keepsGaps || end <= this.#copied) return;
    const output = this.#output;
    if (this.#copied === 0 && (this.#copied = this.#cursor.firstOffset) > 0 && this.#keepsBoms) {
      output.direct.text("\ufeff");
    }
    if (!this.#keepsBoms) this.#skipBoms(end);
    output.copyInput(this.#copied, this.#copied = end);
  }

  /** Copies the gap up to its last byte-order mark before `end`, and leaves the marks out. */
  #skipBoms(end: number): void {
    const { bytes, base } = this.#cursor;
    for (let at = this.#copied - base; at < end - base; at++) {
      if (!isMarkAt(bytes, at)) continue;
      this.#output.copyInput(this.#copied, base + at);
      this.#copied = base + at + 3;
    }
  }

  #beginRoot(): void {
    const output = this.#output;
    this.#copyGap(this.#cursor.nextOffset);
    this.#isInRoot = true;
    this.#copier.begin(this.#matcher.state);
    if (this.#keepsGaps && this.#multiple) return;
    this.#rootStart = output.length;
    // Hold back a root that is replaced: it may be dropped, or look complete before it is.
    if (this.#matcher.state.withRelativePaths.here & NEW_VALUE_ROLES) {
      output.heldFrom = this.#rootStart;
    }
    if (this.#multiple === "sequence") output.direct.byte(RECORD_SEPARATOR);
  }

  #endRoot(): void {
    const output = this.#output;
    this.#isInRoot = false;
    this.#copied = this.#cursor.consumed;
    if (this.#multiple) {
      if (this.#copier.isDropped) output.truncate(this.#rootStart);
      else if (!this.#keepsGaps) output.direct.ascii(this.#newline);
      return void (output.heldFrom = Infinity);
    }
    if (this.#copier.isDropped) {
      throw new TypeError("Cannot rewrite: the whole document was replaced with undefined");
    }
    // Hold the last byte until the input has ended. Hold all of a number: "12" of "123" looks valid.
    const { lastByte } = output;
    output.heldFrom = lastByte >= ZERO && lastByte <= NINE ? this.#rootStart : output.length - 1;
  }
}
