/**
 * Finds the members that the `set` option adds. This code has its own file so that a bundle that
 * only reads JSON can leave it out.
 */
import { SET } from "./goal.ts";
import type { MatchState } from "./match_state.ts";

/** A member that `set` adds to an object that lacks it. */
export interface Addition {
  /** The index of the path among those of `set`. */
  index: number;
  /** The rest of that path: `["a", "b"]` adds `a: { b: … }`. */
  names: string[];
}

const cache = /* @__PURE__ */ new WeakMap<MatchState, Addition[]>();

/**
 * What `set` may add to an object that has this `state`, in the order of the paths. A path adds a
 * member only if the rest of the path is plain names.
 */
export function additionsOf(state: MatchState): Addition[] {
  const cached = cache.get(state);
  if (cached) return cached;
  const positions = state.positionsOf(({ role, isDescendant }) => role === SET && !isDescendant);
  const additions = positions.flatMap(({ goal: { index, segments }, step }) => {
    const rest = segments.slice(step).map(({ selectors, isDescendant }) =>
      selectors.map((selector) => !isDescendant && selector.kind === "name" && selector.name)
    );
    // Only the last segment may list several names, as in `a['b','c']`.
    const last = rest.pop() ?? [];
    if (rest.some((names) => names.length > 1)) return [];
    return last.map((name) => ({ index, names: [...rest.flat(), name] }))
      .filter((addition): addition is Addition => !addition.names.includes(false));
  });
  cache.set(state, additions);
  return additions;
}
