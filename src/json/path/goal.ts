import type { Segment } from "./syntax/ast.ts";

// A path's *role* says what the path is for: selecting results, or one of the options `converters`,
// `pick`, `omit`, `replace` and `set`. Roles are bit flags, so they can be combined.
export const SELECT = 1;
export const CONVERT = 2;
export const PICK = 4;
export const OMIT = 8;
export const REPLACE = 16;
export const SET = 32;

/** A parsed path and its role. */
export interface Goal {
  role: number;
  /** The path's index among the paths of the same role. */
  index: number;
  segments: Segment[];
  /**
   * True if the path starts at each selected value, like `a.b`. False if it starts at the root,
   * like `$.a.b`.
   */
  isRelative: boolean;
}
