/** What the two ways of laying a copy out have in common. */
import type { MatchState } from "../path/match_state.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";

/** A container that is being copied child by child. */
export class Level {
  isArray = false;
  /** The offset just past its opening bracket, and whether a space stands there. */
  contentStart = 0;
  isPadded = false;
  /** How many of its children have been written. */
  count = 0;
  /** Only those of its children are kept that `pick` leads to. */
  isPicking = false;
  /** It is only looked into for what `pick` names, which keeps the containers around it. */
  isDropped = false;
  /** Where to cut the output if `pick` finds nothing in it, or -1 if it stays anyway. */
  mark = -1;
}

/** The offsets of what stands between a child's value and the token before the child. */
export class Head {
  /** Where the gap begins: the white space, comments and comma before the child. */
  start = 0;
  /** A member's key, with its quotes. */
  keyStart = 0;
  keyEnd = -1;

  /** Takes note of where the cursor stands, which is before a child, or before a member's value. */
  note(cursor: TokenCursor): void {
    const { consumed } = cursor;
    if (consumed === this.keyEnd) return;
    if (!cursor.isAfterKey) return void (this.start = consumed);
    this.start = cursor.consumedBefore;
    this.keyStart = cursor.lastOffset;
    this.keyEnd = consumed;
  }
}

// How far a step of copying has come.
export const WHOLE = 0;
export const NEEDS_INPUT = 1;
/** There is more to do, after the output has been taken and the event loop has had its chance. */
export const PAUSED = 2;

/** One of the three above, or what must be awaited before the next step. */
export type Status = number | Promise<void>;

/** Writes what is kept of the input, and what stands between. */
export interface Layout {
  /** Starts on a result, which is the cursor's next value. */
  beginResult(): void;
  /** Writes what comes before the next value, as a child of `level`. */
  beginChild(level: Level, head: Head): void;
  /** Writes the closing bracket that has just been taken. */
  close(level: Level): void;
  /** Copies the next value, a container that rules lead into, if it can do so at once. */
  copyTrimmed(state: MatchState, isPicking: boolean): boolean;
  /** Starts on the next value, which is kept whole. */
  beginCopy(): void;
  /** Copies more of that value. */
  copy(): number;
  /** Writes a piece of a value from the writer, in the next value's place at the cursor's `depth`. */
  insert(json: Uint8Array, depth: number): void;
}
