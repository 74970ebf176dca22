/** The interface that `VerbatimLayout` and `FreshLayout` share, and their per-container state. */
import { SPACE } from "../../bytes/ascii.ts";
import * as $ from "../../kernels/codes.ts";
import type { MatchState } from "../path/match_state.ts";
import type { Status } from "../read/read_loop.ts";
import { KEPT } from "../read/selection/fate.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { TrailingComments } from "./comments.ts";
import type { Gap } from "./gap.ts";

/** Used in place of an output offset, for a value that will never be removed from the output. */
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
  /** Whether the previous child was dropped. If so, its trailing comments must be dropped too. */
  followsDrop = false;
  /** The comments after the last child that was written. */
  comments: TrailingComments | undefined = undefined;
  mayAddMembers = false;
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
  /** Called when the cursor is at a root value or a match, before that value is copied. */
  beginResult?(): void;
  /** Called before every child, kept or dropped, if `keepsComments` or `parent.mayAddMembers`. */
  inspectGap?(parent: OpenContainer, gap: Gap): void;
  /** Writes the comma, white space and key that come before the next child's value. */
  beginChild(parent: OpenContainer, gap: Gap): void;
  /** Like `beginChild`, for a member that `set` adds. The cursor is past the closing bracket. */
  addMember(object: OpenContainer, key: Uint8Array): void;
  /** Writes the end of `container`. The cursor has just passed its closing bracket. */
  close(container: OpenContainer): void;
  /**
   * The fast path: copies the next container in one go, with `pick` or `omit` applied. Returns
   * false if the container must be copied child by child instead.
   */
  copyTrimmed?(state: MatchState, fate: number): boolean;
  /** Begins to copy the next value unchanged. */
  beginCopy(): void;
  /** Continues the copy that `beginCopy` began. Returns `DONE` at the end of the value. */
  copy(): Status;
  /** Writes a piece of a new value. `depth` is the number of containers around that value. */
  insert(json: Uint8Array, depth: number): void;
}
