import type { Path } from "../../location.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "../input/excerpt.ts";

/** What is known of a result beside its value. */
export class ResultFacts {
  readonly path: Path;
  readonly state: MatchState;
  /** Its offsets. The end is `Infinity` until it has come. */
  readonly start: number;
  end = Infinity;
  /** The same in the input as it came. */
  readonly inputStart: number;
  inputEnd = Infinity;
  #line = 0;
  #text: string | undefined;

  /** Starts before the value. */
  constructor(cursor: TokenCursor, state: MatchState) {
    this.path = cursor.pathOfNext();
    this.state = state;
    this.inputStart = cursor.inputOffset(this.start = cursor.nextOffset);
  }

  /** Notes that the value has just been taken. */
  finish(cursor: TokenCursor): void {
    this.inputEnd = cursor.inputOffset(this.end = cursor.consumed);
  }

  /**
   * Takes from the window what `place` needs, before the window moves on. False if the text is still
   * short, and so will stay in reach. With `upTo`, no text from that offset on will be.
   */
  remember(cursor: TokenCursor, upTo = Infinity): boolean {
    const { start } = this;
    this.#line ||= cursor.lineAt(start);
    if (this.#text !== undefined) return true;
    const end = Math.min(this.end, upTo);
    if (end > cursor.reached && cursor.reached - start <= EXCERPT_SIZE) return false;
    const { bytes, base } = cursor;
    this.#text = excerptOf(bytes, start - base, Math.min(end, cursor.reached) - base);
    return true;
  }

  /** Where it stood, for `onError`. */
  place(cursor: TokenCursor): ErrorPlace {
    this.remember(cursor, cursor.reached);
    return { line: this.#line, text: this.#text! };
  }
}
