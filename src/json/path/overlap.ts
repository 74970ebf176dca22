/** Detects a rule, such as `pick` or `omit`, whose path can never match inside a selected value. */
import { itemsToSee, selectsItem } from "./item_selectors.ts";
import type { IndexOrSlice, Segment, SegmentSelector } from "./syntax/ast.ts";

/** Whether `a` and `b` may select the same child. If in doubt, returns true. */
function mayBothSelect(a: SegmentSelector, b: SegmentSelector): boolean {
  if (a.kind === "wildcard" || a.kind === "filter") return true;
  if (b.kind === "wildcard" || b.kind === "filter") return true;
  if (a.kind === "name" || b.kind === "name") {
    return a.kind === "name" && b.kind === "name" && a.name === b.name;
  }
  if (a.kind === "index" && a.index >= 0) return maySelectItem(b, a.index);
  if (b.kind === "index" && b.index >= 0) return maySelectItem(a, b.index);
  return true;
}

/** Whether `selector` may select the item at `index` in an array of unknown length. */
function maySelectItem(selector: IndexOrSlice, index: number): boolean {
  return itemsToSee(selector) > 0 || selectsItem(selector, index, 1);
}

/**
 * Whether the path `inner` can match inside a value that the path `outer` matches. A match of that
 * value itself also counts, unless `excludesSelf` is set.
 */
export function canMatchInside(outer: Segment[], inner: Segment[], excludesSelf: boolean): boolean {
  // Follow both paths down together. A pair says how many segments of each path have matched at
  // some value, and is encoded as `outerStep * width + innerStep`. Pairs that are added to the set
  // during the loop are visited too.
  const width = inner.length + 1;
  const reached = new Set([0]);
  for (const pair of reached) {
    const outerStep = Math.floor(pair / width), innerStep = pair % width;
    const a = outer[outerStep], b = inner[innerStep];
    if (!a && (b || !excludesSelf)) return true;
    if (!a || !b) continue;
    if (a.isDescendant) reached.add(pair + 1);
    if (b.isDescendant) reached.add(pair + width);
    if (a.selectors.some((x) => b.selectors.some((y) => mayBothSelect(x, y)))) {
      reached.add(pair + width + 1);
    }
  }
  return false;
}
