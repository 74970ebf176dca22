/** What the two layouts have in common. */
import type { MatchState } from "../path/match_state.ts";
import { KEPT } from "../read/selection/fate.ts";
import type { TrailingComments } from "./comments.ts";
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
  /** The last child was dropped, so the next gap in the input belongs partly to that child. */
  followsDrop = false;
  /** The comments after the last child in the output. */
  comments: TrailingComments | undefined = undefined;
  /** `set` may add members to it. */
  mayGrow = false;
  /** For added members: the white space before a key, and the colon with the blanks around it. */
  beforeKey: string | undefined = undefined;
  colon: string | undefined = undefined;
}

/** Writes what is kept of the input, and the white space and punctuation between. */
export interface Layout {
  /** Whether the input may have comments, and they are copied. */
  readonly keepsComments: boolean;
  /** Starts on a result, which is the cursor's next value. */
  beginResult(): void;
  /** Sees the gap before each child, dropped or not, if `keepsComments` or the parent `mayGrow`. */
  inspectGap(parent: OpenContainer, gap: Gap): void;
  /** Writes what comes before the next value, as a child of `parent`. */
  beginChild(parent: OpenContainer, gap: Gap): void;
  /** Writes what comes before the value of a new last member. The closing bracket has been taken. */
  addMember(object: OpenContainer, key: Uint8Array): void;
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
