/** Tests index and slice selectors on an array that is streaming, whose length is not yet known. */
import type { IndexOrSlice } from "./syntax/ast.ts";

/**
 * How far to look ahead to decide on an item, counting that item: 0 if its index is enough, and
 * `Infinity` if the array's length is needed. `[-3]` gives 4: three items, and no fourth.
 */
export function itemsToSee(selector: IndexOrSlice): number {
  if (selector.kind === "index") return selector.index < 0 ? 1 - selector.index : 0;
  const { start, end, step } = selector;
  if (step === 0) return 0;
  const count = step > 0
    ? itemsToSeeForward(start ?? 0, end)
    : itemsToSeeBackward(start ?? -1, end, -step);
  // The item itself is known to exist, so a count of 1 is not needed.
  return count > 1 ? count : 0;
}

/** An index at and after which `selector` selects nothing, whatever the array's length. */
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
  // With a stride over 1, the selected items depend on the first: `start`, or the last item of a
  // shorter array.
  if (start < 0) return Infinity;
  const reach = start - (end ?? -1) - 1;
  return Math.min(reach, reach - reach % stride + 1) + 1;
}

/**
 * Whether the item at `index` is selected. `remaining` is the number of items from `index` to
 * the array's end. It need not be counted beyond {@link itemsToSee}.
 */
export function selectsItem(selector: IndexOrSlice, index: number, remaining: number): boolean {
  // An array that ended where the counting stopped would give the same answer.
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
