import { abortError } from "../../bytes/settle.ts";
import * as $ from "../../kernels/codes.ts";
import { SELECT } from "../path/goal.ts";
import type { MatchState } from "../path/match_state.ts";
import { AT_END, AT_PAUSE, AT_VALUE, AT_WAIT, Matcher } from "../path/matcher.ts";
import type { SelectOptions } from "../read/select.ts";
import type { ReadContext } from "../read/read_context.ts";
import { SpelledBytes } from "../read/tokens/spelled_bytes.ts";
import { Requirement } from "../read/values/requirement.ts";
import { StringRun } from "../scan/string_run.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { TrailMark } from "../scan/trail.ts";
import type { Draft } from "./draft.ts";
import { NEEDS_INPUT, PAUSED, type Status, WHOLE } from "./layout.ts";
import type { Style } from "./options.ts";
import type { Job } from "./pump.ts";
import { ValueCopier } from "./value_copier.ts";

/** Which matches are written, and how. */
export interface MatchOptions extends Pick<SelectOptions, "required" | "onError"> {
  /** How a string is written: as JSON, as its text, or as the bytes that it spells. */
  strings?: "json" | "text" | "base64";
  /** Reading stops after this many matches. */
  limit?: number;
  /** Nothing is written. */
  isCounting?: boolean;
  /** ASCII to write before the first match, between two, and after each. */
  first?: string;
  between?: string;
  after?: string;
}

/** Copies the values that a path selects, one after another. */
export class MatchCopy implements Job {
  /** The matches that have been written. */
  count = 0;
  readonly isStreaming = false;
  #reader: ReadContext;
  #cursor: TokenCursor;
  #draft: Draft;
  #matcher: Matcher;
  #copier: ValueCopier;
  #options: MatchOptions;
  #requirement: Requirement | undefined;
  /** What is writing the current match. */
  #writer: ValueCopier | StringRun | SpelledBytes | undefined;
  /** The state of a match that is not begun, or that is to be searched once it is written. */
  #state: MatchState | undefined;
  #mark: TrailMark | undefined;

  constructor(reader: ReadContext, draft: Draft, style: Style, options: MatchOptions) {
    const { cursor, plan } = this.#reader = reader;
    this.#cursor = cursor;
    this.#draft = draft;
    this.#matcher = new Matcher(cursor, plan.root);
    this.#copier = new ValueCopier(reader, this.#matcher, draft, style);
    this.#options = options;
    if (options.required) this.#requirement = new Requirement(cursor, plan.paths);
  }

  get keepFrom(): number {
    return this.#writer === this.#copier ? this.#copier.keepFrom : Infinity;
  }

  step(): Status {
    const { limit = Infinity } = this.#options;
    let status: Status = WHOLE;
    while (status === WHOLE) {
      if (this.#writer) status = this.#write(this.#writer);
      else if (this.#state) status = this.#begin(this.#state);
      else if (this.count < limit) status = this.#find();
      else {
        this.#reader.driver.fail(abortError("The limit of matches was reached"));
        return WHOLE;
      }
    }
    if (this.#options.onError) this.#requirement?.document?.remember(this.#cursor);
    return status;
  }

  finish(): void {}

  #find(): number {
    const matcher = this.#matcher;
    for (;;) {
      const event = matcher.next();
      if (event === AT_WAIT) return NEEDS_INPUT;
      if (event === AT_PAUSE) return PAUSED;
      if (event === AT_END) continue;
      const isLacking = this.#requirement !== undefined && this.#lacks(this.#requirement, event);
      if (event !== AT_VALUE) continue;
      const { state, kind } = matcher;
      if (isLacking) matcher.skip();
      else if (state.here & SELECT) return this.#begin(state);
      else this.#search(state, kind);
    }
  }

  #lacks(requirement: Requirement, event: number): boolean {
    const { state, kind } = this.#matcher;
    const lack = event === AT_VALUE ? requirement.observe(state, kind) : requirement.finish();
    if (!lack) return false;
    const { onError } = this.#options;
    if (!onError) throw lack.error;
    onError(lack.error, requirement.document!.place(this.#cursor));
    return true;
  }

  #search(state: MatchState, kind: number): void {
    if (kind <= $.BEGIN_ARRAY && state.below & SELECT) this.#matcher.enter(state, SELECT, false);
    else this.#matcher.skip();
  }

  #begin(state: MatchState): number {
    const cursor = this.#cursor;
    const draft = this.#draft;
    const { strings = "json", first = "", between = "", isCounting } = this.#options;
    const { kind } = this.#matcher;
    this.#state = undefined;
    if (isCounting) {
      this.count++;
      this.#search(state, kind);
      return WHOLE;
    }
    // A match that may have others inside is held, to be gone through again for those.
    if (kind <= $.BEGIN_ARRAY && state.below & SELECT) {
      this.#state = state;
      if (!cursor.hasValue) return NEEDS_INPUT;
      cursor.checkSize(cursor.nextOffset, cursor.base + cursor.valueEnd);
      this.#mark = cursor.mark();
    }
    draft.heldFrom = draft.length;
    draft.output.ascii(this.count === 0 ? first : between);
    if (strings === "base64") {
      if (kind !== $.STRING && kind !== $.BEGIN_ARRAY) {
        const at = cursor.nextOffset - cursor.base;
        throw cursor.errorAt(at, at + 1, "Expected a string of base64", cursor.pathOfNext());
      }
      this.#writer = new SpelledBytes(cursor, undefined);
    } else if (strings === "text" && kind === $.STRING) this.#writer = new StringRun(cursor);
    else (this.#writer = this.#copier).begin(state);
    return WHOLE;
  }

  #write(writer: ValueCopier | StringRun | SpelledBytes): Status {
    const draft = this.#draft;
    if (writer instanceof ValueCopier) {
      const status = writer.step();
      if (status !== WHOLE) return status;
    } else {
      if (writer instanceof StringRun) draft.output.text(writer.nextText());
      else {
        draft.output.copy(writer.next());
        if (writer.fault) throw writer.fault;
      }
      if (!writer.isFinished) return NEEDS_INPUT;
    }
    draft.output.ascii(this.#options.after ?? "");
    draft.heldFrom = Infinity;
    this.#writer = undefined;
    this.count++;
    if (this.#state) {
      this.#cursor.rewind(this.#mark!);
      this.#search(this.#state, this.#cursor.peek());
      this.#state = undefined;
    }
    return draft.isFull ? PAUSED : WHOLE;
  }
}
