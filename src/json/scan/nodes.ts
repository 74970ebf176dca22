import type { Name } from "./text/name.ts";

export const NO_NODE = -1;

/**
 * Random access to a JSON value that is completely in memory. A *node* identifies that value or any
 * value inside it. Nodes are plain numbers, so moving between them allocates nothing.
 */
export interface Nodes {
  /** `BEGIN_OBJECT`, `BEGIN_ARRAY`, `STRING`, `NUMBER`, `TRUE`, `FALSE` or `NULL`. */
  kindOf(node: number): number;
  /** The first item of an array, or the value of an object's first member. */
  firstChild(container: number): number;
  /** The next item, or the value of the next member. Duplicate keys are not skipped. */
  nextSibling(child: number): number;
  /** The key of the member whose value is `child`. */
  keyOf(child: number): string;
  /** The value of the member of `object` whose key is `name`. The last duplicate key wins. */
  member(object: number, name: Name): number;
  /** A string's text, or a number as it is written. */
  textOf(node: number): string;
  /** Whether the text of a string or key equals `name`. */
  textEquals(node: number, name: Name): boolean;
  /** The double nearest to a number. With `nonFinite`, it may be `NaN` or an infinity. */
  numberOf(node: number): number;
}
