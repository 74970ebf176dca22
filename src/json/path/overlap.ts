/** Whether one path can ever match at or inside what another matches. */
import { itemsToSee, selectsItem } from "./item_selectors.ts";
import type { Segment, Selector } from "./syntax/ast.ts";

function mayBothSelect(a: Selector, b: Selector): boolean {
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
  // Visits each pair of steps that the two paths can reach at one value. A pair is one number.
  const width = inner.length + 1;
  const reached = new Set([0]);
  for (const pair of reached) {
    const step = Math.floor(pair / width), innerStep = pair % width;
    const a = outer[step], b = inner[innerStep];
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
