/** The interface of `VerbatimLayout` and `FreshLayout`, and their state for each container. */
import { SPACE } from "../../bytes/ascii.ts";
import * as $ from "../../kernels/codes.ts";
import type { MatchState } from "../path/match_state.ts";
import type { Status } from "../read/read_loop.ts";
import { KEPT } from "../read/selection/fate.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { TrailingComments } from "./comments.ts";
import type { Gap } from "./gap.ts";

/** The `truncateAt` of output that will not be removed. */
export const NO_TRUNCATION = -1;

/** A container that is being copied child by child. */
export class OpenContainer {
  isArray = false;
  fate = KEPT;
  /** The input offset just past the opening bracket. */
  contentStart = 0;
  /** Whether a space follows the opening bracket, as in `{ "a": 1 }`. */
  isPadded = false;
  /** The number of children that have been written. */
  count = 0;
  /** The output offset to truncate at if `pick` finds nothing in the container. */
  truncateAt = NO_TRUNCATION;
  /** Whether the last child was dropped. Part of the next gap then belongs to that child. */
  followsDrop = false;
  /** The comments after the last child that was written. */
  comments: TrailingComments | undefined = undefined;
  /** Whether `set` may add members. */
  mayGrow = false;
  /** For added members: the white space before a key, and the colon with the blanks around it. */
  beforeKey: string | undefined = undefined;
  colon: string | undefined = undefined;

  /** Reuses this object for the container that is the cursor's next value. */
  reset(cursor: TokenCursor, fate: number, truncateAt: number): void {
    this.isArray = cursor.peek() === $.BEGIN_ARRAY;
    this.fate = fate;
    this.contentStart = cursor.nextOffset + 1;
    this.isPadded = cursor.bytes[cursor.tokenEnd] === SPACE;
    this.count = 0;
    this.truncateAt = truncateAt;
    this.followsDrop = false;
    this.comments = this.beforeKey = this.colon = undefined;
  }
}

/** Writes the kept parts of the input, and the white space and punctuation between them. */
export interface Layout {
  /** Whether comments are allowed in the input and copied to the output. */
  readonly keepsComments: boolean;
  /** Called before a result, which is the cursor's next value. */
  beginResult?(): void;
  /** Called before each child, even a dropped one, if `keepsComments` or `parent.mayGrow`. */
  inspectGap?(parent: OpenContainer, gap: Gap): void;
  /** Writes the comma, white space and key that come before the next child's value. */
  beginChild(parent: OpenContainer, gap: Gap): void;
  /** Like `beginChild`, for a member that `set` adds. The cursor is past the closing bracket. */
  addMember(object: OpenContainer, key: Uint8Array): void;
  /** Writes the end of `container`. The cursor has just passed its closing bracket. */
  close(container: OpenContainer): void;
  /** The fast path: copies the next container with `pick` or `omit` applied, or returns false. */
  copyTrimmed?(state: MatchState, fate: number): boolean;
  /** Begins to copy the next value unchanged. */
  beginCopy(): void;
  /** Copies more of that value. Returns `DONE` at its end. */
  copy(): Status;
  /** Writes a piece of a new value. `depth` is the number of containers around that value. */
  insert(json: Uint8Array, depth: number): void;
}
