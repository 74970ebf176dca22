import type { Segment } from "./syntax/ast.ts";

// The roles: what a path is for. Each is a bit, so that one number can hold a set of roles.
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
  /** Whether the path starts at each selected value, and not at the root. */
  isRelative: boolean;
}
