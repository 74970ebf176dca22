/** What the two layouts have in common. */
import type { MatchState } from "../path/match_state.ts";
import { KEPT } from "../read/selection/fate.ts";
import type { Gap } from "./gap.ts";

/** The `cutMark` of output that stays, whatever follows. */
export const NEVER_CUT = -1;

/** A container that is being copied child by child. */
export class OpenContainer {
  isArray = false;
  fate = KEPT;
  /** The offset just past its opening bracket, and whether a space stands there. */
  contentStart = 0;
  isPadded = false;
  /** How many of its children have been written. */
  count = 0;
  /** Where to cut the output if `pick` finds nothing in it. */
  cutMark = NEVER_CUT;
}

/** Writes what is kept of the input, and the white space and punctuation between. */
export interface Layout {
  /** Starts on a result, which is the cursor's next value. */
  beginResult(): void;
  /** Writes what comes before the next value, as a child of `parent`. */
  beginChild(parent: OpenContainer, gap: Gap): void;
  /** Writes the closing bracket that has just been taken. */
  close(container: OpenContainer): void;
  /** Copies the next value, a container that rules lead into, if it can do so in one go. */
  copyTrimmed(state: MatchState, fate: number): boolean;
  /** Starts on the next value, which is kept whole. */
  beginCopy(): void;
  /** Copies more of that value, and returns a status. */
  copy(): number;
  /** Writes a piece of a new value, which stands at the cursor's `depth`. */
  insert(json: Uint8Array, depth: number): void;
}
