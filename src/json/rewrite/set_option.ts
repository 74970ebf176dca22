import { describe } from "../../bytes/arguments.ts";
import { fixedLimitError } from "../path/filter/work_limit.ts";
import { isRecord } from "../path/plan.ts";
import { parseRulePath } from "../path/syntax/parse_path.ts";

/** The limit on how many paths one path may expand to. `['a','b'][0,1]` expands to four. */
const MAX_TARGETS = 10_000;

/** Checks the option `set`, and expands each union such as `['a','b']` into separate paths. */
export function setOption(
  set: Record<string, unknown> | undefined,
): Record<string, unknown> | undefined {
  // If `set` is not an object, leave it for `compilePlan` to reject.
  if (!isRecord(set)) return set;
  const expanded = new Map<string, unknown>();
  for (const [path, value] of Object.entries(set!)) {
    if (value === undefined || typeof value === "function" || typeof value === "symbol") {
      throw new TypeError(
        `Cannot set ${path} to ${describe(value)}: to drop or compute a value, use omit or replace`,
      );
    }
    for (const target of expandUnions(path)) {
      // If several paths name the same place, the last one wins. So delete first, which moves a
      // repeated path to the end of the map.
      expanded.delete(target);
      expanded.set(target, value);
    }
  }
  return Object.fromEntries(expanded);
}

/** Expands the unions in a path of only names and indexes. Any other path stays as it is. */
function expandUnions(path: string): string[] {
  let targets = ["$"];
  for (const { selectors, isDescendant } of parseRulePath(path).segments) {
    const steps = selectors.flatMap((selector): (string | number)[] =>
      selector.kind === "name" ? [selector.name] : selector.kind === "index" ? [selector.index] : []
    );
    if (isDescendant || steps.length < selectors.length) return [path];
    if (targets.length * steps.length > MAX_TARGETS) {
      throw fixedLimitError(`The number of places in ${path}`, MAX_TARGETS, "use a wildcard");
    }
    targets = targets.flatMap((start) => steps.map((step) => `${start}[${JSON.stringify(step)}]`));
  }
  return targets.length > 1 ? targets : [path];
}
