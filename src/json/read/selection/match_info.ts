import type { Path } from "../../location.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "../input/excerpt.ts";
import type { JsonSchemaError } from "../schema.ts";

/** The path and offsets of a selected value, or of a whole document. */
export class MatchInfo {
  readonly path: Path;
  readonly state: MatchState;
  /** The value's offsets in the UTF-8 text. `end` is `Infinity` until the value has ended. */
  readonly start: number;
  end = Infinity;
  /** The offsets in the original input. They differ only after invalid bytes were replaced. */
  readonly inputStart: number;
  inputEnd = Infinity;
  /** For a document: the error that says which required path it lacks. */
  missing: JsonSchemaError | undefined = undefined;
  #line = 0;
  #text: string | undefined;

  /** The cursor must be before the value. */
  constructor(cursor: TokenCursor, state: MatchState) {
    this.path = cursor.pathOfNext();
    this.state = state;
    this.inputStart = cursor.inputOffset(this.start = cursor.nextOffset);
  }

  /** The cursor must be just after the value. */
  finish(cursor: TokenCursor): void {
    this.inputEnd = cursor.inputOffset(this.end = cursor.consumed);
  }

  /**
   * Saves the value's line number and an excerpt of its text, before the window drops those bytes.
   * The excerpt stops at the offset `upTo` at the latest. Returns false if the excerpt has not
   * fully arrived: call again after the next advance. The window will still have the value's first
   * bytes then.
   */
  saveErrorPlace(cursor: TokenCursor, upTo = Infinity): boolean {
    const { start } = this;
    this.#line ||= cursor.lineAt(start);
    if (this.#text !== undefined) return true;
    const end = Math.min(this.end, upTo);
    if (end > cursor.reached && cursor.reached - start <= EXCERPT_SIZE) return false;
    const { bytes, base } = cursor;
    this.#text = excerptOf(bytes, start - base, Math.min(end, cursor.reached) - base);
    return true;
  }

  /** The line number and the excerpt, for `onError`. */
  errorPlace(cursor: TokenCursor): ErrorPlace {
    this.saveErrorPlace(cursor, cursor.reached);
    return { line: this.#line, text: this.#text! };
  }
}
