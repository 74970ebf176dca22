/** Finds the members that `set` adds. It is a separate file so that a reader's bundle omits it. */
import { SET } from "./goal.ts";
import type { MatchState } from "./match_state.ts";

/** What the `set` path at `index` adds if it is missing: `["a", "b"]` adds `a: { b: … }`. */
export interface Addition {
  index: number;
  names: string[];
}

const cache = /* @__PURE__ */ new WeakMap<MatchState, Addition[]>();

/** The `set` paths that continue from an object in this `state` by plain names alone, in order. */
export function additionsOf(state: MatchState): Addition[] {
  const cached = cache.get(state);
  if (cached) return cached;
  const positions = state.positionsOf(({ role, isDescendant }) => role === SET && !isDescendant);
  const additions = positions.flatMap(({ goal: { index, segments }, step }) => {
    const rest = segments.slice(step).map(({ selectors, isDescendant }) =>
      selectors.map((selector) => !isDescendant && selector.kind === "name" && selector.name)
    );
    // Only the last step may list several names, as in `a['b','c']`.
    const last = rest.pop() ?? [];
    if (rest.some((names) => names.length > 1)) return [];
    return last.map((name) => ({ index, names: [...rest.flat(), name] }))
      .filter((addition): addition is Addition => !addition.names.includes(false));
  });
  cache.set(state, additions);
  return additions;
}
