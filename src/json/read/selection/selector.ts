/**
 * Finds the values that the paths select. Building (`values/result_builder.ts`) and copying
 * (`rewrite/`) are both loops of this shape:
 *
 * 1. `nextMatch` moves the cursor to the next selected value. It enters the containers that a path
 *    leads into and skips everything else, so nothing outside a match is built or held.
 * 2. The caller consumes that value. If no rule such as `pick` applies inside it, the caller takes
 *    it in one piece. Otherwise the caller calls `matcher.enter`, gets each child from `next`, and
 *    asks `fate.ts` whether to keep the child.
 * 3. Matches can nest, as with `$..a`, and then the same bytes are needed twice. The caller calls
 *    `hold` before the value, consumes it, and calls `rewind` to go back to its start.
 *
 * With the option `required`, every value on the way is also passed to `RequiredPaths`.
 */
import * as $ from "../../../kernels/codes.ts";
import { SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { AT_BUFFER_END, AT_PAUSE, AT_ROOT_END, AT_VALUE, Matcher } from "../../path/matcher.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { TrailMark } from "../../scan/trail.ts";
import type { RequiredPaths } from "./required_paths.ts";

/** The position before a fully buffered value. It is valid until `cursor.advance()`. */
export interface Bookmark {
  mark: TrailMark;
  state: MatchState;
}

/** Moves a cursor from one selected value to the next. */
export class Selector {
  readonly matcher: Matcher;
  readonly required: RequiredPaths | undefined;
  #cursor: TokenCursor;
  /** Whether `next()` will stop at the current value once more, instead of moving on. */
  #repeats = false;
  /** Whether `required` has rejected the current value's kind. The search then skips the value. */
  #isWrongKind = false;

  /** `cursor` must be before a value, whose state is `root`. */
  constructor(cursor: TokenCursor, root: MatchState, required?: RequiredPaths) {
    this.#cursor = cursor;
    this.matcher = new Matcher(cursor, root);
    this.required = required;
  }

  /** The match state of the current value, which is the value that the cursor will read next. */
  get state(): MatchState {
    return this.matcher.state;
  }

  /** The kind of that value's first token. */
  get kind(): number {
    return this.matcher.kind;
  }

  /** Moves the matcher on, and returns the `AT_` constant that says why it stopped. */
  next(): number {
    if (this.#repeats) {
      this.#repeats = false;
      return AT_VALUE;
    }
    const { matcher, required } = this;
    const event = matcher.next();
    if (required && event === AT_VALUE) this.#isWrongKind = !required.observe(matcher);
    else if (required && event === AT_ROOT_END) required.endDocument();
    return event;
  }

  /**
   * Moves to the next selected value, and returns `AT_VALUE`. Otherwise returns `AT_BUFFER_END`, or
   * `AT_PAUSE` once the cursor is past the offset `until`.
   */
  nextMatch(until: number): number {
    for (;;) {
      const event = this.next();
      if (event === AT_BUFFER_END || event === AT_PAUSE) return event;
      if (event !== AT_VALUE) continue;
      if (this.#isWrongKind) this.matcher.skip();
      else if (this.state.here & SELECT) return AT_VALUE;
      else this.searchInside();
      if (this.#cursor.consumed >= until) return AT_PAUSE;
    }
  }

  /** Whether the value may have matches inside it. */
  get mayContainMatches(): boolean {
    return this.kind <= $.BEGIN_ARRAY && (this.state.below & SELECT) !== 0;
  }

  /** Makes `nextMatch` continue inside the current value, or after it if no path leads in. */
  searchInside(): void {
    const { matcher } = this;
    if (!this.mayContainMatches) matcher.skip();
    else if (!this.required?.enterForKeys(matcher)) matcher.enter(this.state, SELECT, false);
  }

  /**
   * Returns whether the whole value is buffered. If not, the caller must scan more input, and
   * the selector will then stop at the same value again.
   */
  waitForEnd(): boolean {
    const cursor = this.#cursor;
    if (cursor.hasValue) cursor.checkSize(cursor.nextOffset, cursor.base + cursor.valueEnd);
    else this.#repeats = true;
    return !this.#repeats;
  }

  /**
   * Returns a bookmark for `rewind`, or `undefined` if the value is not buffered yet: see
   * `waitForEnd`. Set `hasRules` if rules such as `pick` apply. The second reading is then slow, so
   * it counts toward the query's work limit.
   */
  hold(hasRules: boolean): Bookmark | undefined {
    if (!this.waitForEnd()) return undefined;
    if (hasRules) this.matcher.countRereading();
    return { mark: this.#cursor.mark(), state: this.state };
  }

  /** Goes back to a held value, which has just been consumed. */
  rewind({ mark, state }: Bookmark): void {
    this.#cursor.rewind(mark);
    this.matcher.state = state;
    this.matcher.kind = this.#cursor.peek();
  }

  /** Makes `next` stop at the same value again, but as an ordinary child and not as a match. */
  repeatUnselected(): void {
    this.matcher.state = this.state.unselected;
    this.#repeats = true;
  }
}
