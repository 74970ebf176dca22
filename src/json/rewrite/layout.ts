/** What the two layouts have in common. */
import type { MatchState } from "../path/match_state.ts";
import { KEPT } from "../read/selection/fate.ts";
import type { TrailingComments } from "./comments.ts";
import type { Gap } from "./gap.ts";

/** The `truncateAt` of output that will not be removed. */
export const NO_TRUNCATION = -1;

/** A container that is being copied child by child. */
export class OpenContainer {
  isArray = false;
  fate = KEPT;
  /** The offset just past its opening bracket, and whether there is a space there. */
  contentStart = 0;
  isPadded = false;
  /** How many of its children have been written. */
  count = 0;
  /** The output offset to truncate at if `pick` finds nothing in it. */
  truncateAt = NO_TRUNCATION;
  /** Whether the last child was dropped, so that the next gap belongs partly to that child. */
  followsDrop = false;
  /** The comments after the last child in the output. */
  comments: TrailingComments | undefined = undefined;
  /** Whether `set` may add members to it. */
  mayGrow = false;
  /** For added members: the white space before a key, and the colon with the blanks around it. */
  beforeKey: string | undefined = undefined;
  colon: string | undefined = undefined;
}

/** Writes the kept parts of the input, and the white space and punctuation between them. */
export interface Layout {
  /** Whether the input may have comments, and they are copied. */
  readonly keepsComments: boolean;
  /** Called before a result, which is the cursor's next value. */
  beginResult(): void;
  /** Called before each child, even a dropped one, if `keepsComments` or `parent.mayGrow`. */
  inspectGap(parent: OpenContainer, gap: Gap): void;
  /** Writes what comes before the next value, as a child of `parent`. */
  beginChild(parent: OpenContainer, gap: Gap): void;
  /** Writes what comes before the value of a new last member. The closing bracket has been taken. */
  addMember(object: OpenContainer, key: Uint8Array): void;
  /** Writes the closing bracket that has just been taken. */
  close(container: OpenContainer): void;
  /** The fast path: copies the next container with `pick` or `omit` applied, or returns false. */
  copyTrimmed(state: MatchState, fate: number): boolean;
  /** Begins to copy the next value unchanged. */
  beginCopy(): void;
  /** Copies more of that value, and returns a status. */
  copy(): number;
  /** Writes a piece of a new value, which is nested `depth` deep in the input. */
  insert(json: Uint8Array, depth: number): void;
}
