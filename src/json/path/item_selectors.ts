/** Tests index and slice selectors on an array that is streaming, whose length is not yet known. */
import type { IndexOrSlice } from "./syntax/ast.ts";

/**
 * How far to count ahead, from the current item, to decide whether `selector` selects that item.
 * Returns 0 if the item's index is enough, and `Infinity` if the array's length is needed. `[-3]`
 * gives 4: an item is selected if three items remain, itself included, and there is no fourth.
 */
export function itemsToSee(selector: IndexOrSlice): number {
  if (selector.kind === "index") return selector.index < 0 ? 1 - selector.index : 0;
  const { start, end, step } = selector;
  if (step === 0) return 0;
  const count = step > 0
    ? itemsToSeeForward(start ?? 0, end)
    : itemsToSeeBackward(start ?? -1, end, -step);
  // A count of 1 needs no lookahead, since the current item is known to exist.
  return count > 1 ? count : 0;
}

/** An upper bound: `selector` selects no item from this index on, whatever the array's length. */
export function indexEnd(selector: IndexOrSlice): number {
  if (selector.kind === "index") return selector.index < 0 ? Infinity : selector.index + 1;
  const { end = -1, step } = selector;
  return step > 0 && end >= 0 ? end : Infinity;
}

function itemsToSeeForward(start: number, end = Infinity): number {
  if (start >= 0) return end < 0 ? 1 - end : 0;
  return end === 0 || end <= start ? 0 : 1 - start;
}

function itemsToSeeBackward(start: number, end: number | undefined, stride: number): number {
  if (end !== undefined && end < 0) {
    if (start >= 0) return -end;
    // Both bounds count from the array's end, so only items near that end are selected.
    return start <= end ? 0 : -end - (start - end - 1) % stride;
  }
  if (stride === 1) return -start;
  // With a stride over 1, which items are selected depends on where the slice begins. It begins at
  // `start`, or at the last item if the array is too short for that.
  if (start < 0) return Infinity;
  const reach = start - (end ?? -1) - 1;
  return Math.min(reach, reach - reach % stride + 1) + 1;
}

/**
 * Whether the item at `index` is selected. `remaining` is the number of items from `index` to
 * the array's end. The caller may stop counting them at {@link itemsToSee}.
 */
export function selectsItem(selector: IndexOrSlice, index: number, remaining: number): boolean {
  // Pretend that the array ends where the counting stopped. More items would not change the answer.
  const length = index + Math.max(remaining, 1);
  if (selector.kind === "index") return index === fromStart(selector.index, length);
  const { start, end, step } = selector;
  if (step > 0) {
    const first = Math.max(fromStart(start ?? 0, length), 0);
    return index >= first && index < fromStart(end ?? length, length) &&
      (index - first) % step === 0;
  }
  const first = Math.min(fromStart(start ?? -1, length), length - 1);
  return step < 0 && index <= first && (end === undefined || index > fromStart(end, length)) &&
    (first - index) % step === 0;
}

function fromStart(position: number, length: number): number {
  return position < 0 ? length + position : position;
}
