/** A value's *fate* is what `pick` and `omit` do to it, when building, copying or trimming. */
import { OMIT, PICK } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { Plan } from "../../path/plan.ts";

// A fate is a set of the bit flags `PICKING` and `DROPPED`. `KEPT` means that neither is set.
/** The value is kept, and so is each child that `omit` does not name. */
export const KEPT = 0;
/**
 * A `pick` path continues inside this container. Only the children that such a path leads to are
 * kept. If there are none, the container is dropped too, unless it is the result itself.
 */
export const PICKING = 1;
/**
 * The value is dropped. If it is also `PICKING`, it must still be searched, because `pick` applies
 * before `omit`. With `pick: ["a.b.c"]` and `omit: ["a.b"]`, the result has `a: {}` only if
 * `a.b.c` exists.
 */
export const DROPPED = 2;

/** The fate of a selected value. `pick` and `omit` drop parts of a result, never the result. */
export function fateOfResult(plan: Plan, { here }: MatchState): number {
  return plan.isPicking && !(here & PICK) ? PICKING : KEPT;
}

/** The fate of a member or an item, in a container whose own fate is `parent`. */
export function fateOfChild(parent: number, state: MatchState, isContainer: boolean): number {
  const dropped = parent & DROPPED || state.here & OMIT ? DROPPED : KEPT;
  if (!(parent & PICKING) || state.here & PICK) return dropped;
  return isContainer && state.below & PICK ? dropped | PICKING : DROPPED;
}
