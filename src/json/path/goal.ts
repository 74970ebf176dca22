import type { Segment } from "./syntax/ast.ts";

// What a path is for. Each is a bit, so that a number can hold a set of them.
export const SELECT = 1;
export const CONVERT = 2;
export const PICK = 4;
export const OMIT = 8;
export const REPLACE = 16;

/** One path among those that are matched together. */
export interface Goal {
  role: number;
  /** Its place among the paths of the same role. */
  index: number;
  segments: Segment[];
  /** It leads from each selected value, and not from the root. */
  isRelative: boolean;
}
