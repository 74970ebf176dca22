/** Detects a rule whose path can never match inside a selected value. */
import { itemsToSee, selectsItem } from "./item_selectors.ts";
import type { Segment, SegmentSelector } from "./syntax/ast.ts";

function mayBothSelect(a: SegmentSelector, b: SegmentSelector): boolean {
  if ([a.kind, b.kind].some((kind) => kind === "wildcard" || kind === "filter")) return true;
  if (a.kind === "name" || b.kind === "name") {
    return a.kind === "name" && b.kind === "name" && a.name === b.name;
  }
  const [index, other] = a.kind === "index" && a.index >= 0 ? [a, b] : [b, a];
  if (index.kind !== "index" || index.index < 0) return true;
  if (other.kind !== "index" && other.kind !== "slice") return true;
  return itemsToSee(other) > 0 || selectsItem(other, index.index, 1);
}

/** Whether `inner` can match inside a match of `outer`. Unless `isStrict`, the same value counts. */
export function canMatchInside(outer: Segment[], inner: Segment[], isStrict: boolean): boolean {
  // Searches the pairs (segments of `outer` matched, segments of `inner` matched) that can hold at
  // the same value. Each pair is encoded as a number.
  const width = inner.length + 1;
  const reached = new Set([0]);
  for (const pair of reached) {
    const outerStep = Math.floor(pair / width), innerStep = pair % width;
    const a = outer[outerStep], b = inner[innerStep];
    if (!a && (b || !isStrict)) return true;
    if (!a || !b) continue;
    if (a.isDescendant) reached.add(pair + 1);
    if (b.isDescendant) reached.add(pair + width);
    if (a.selectors.some((x) => b.selectors.some((y) => mayBothSelect(x, y)))) {
      reached.add(pair + width + 1);
    }
  }
  return false;
}
