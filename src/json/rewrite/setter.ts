import { describe } from "../../bytes/arguments.ts";
import { fixedLimitError } from "../path/filter/work_limit.ts";
import { SET } from "../path/goal.ts";
import type { MatchState } from "../path/match_state.ts";
import { isRecord, type Plan } from "../path/plan.ts";
import { type Addition, additionsOf } from "../path/set_paths.ts";
import { isSingular } from "../path/syntax/ast.ts";
import { parseRulePath } from "../path/syntax/parse_path.ts";
import { setMember } from "../read/values/tree.ts";

/** The most places that one path may list by unions, as in `['a','b'][0,1]`. */
const MAX_TARGETS = 10_000;

export type Member = [key: string, value: unknown];

/** What `set` has done in one open container. */
interface SetProgress {
  /** The members to add if the object lacks them, by their names. */
  missing: Map<string, Addition[]>;
  /** The indexes of the singular paths that were set, by member. A duplicate key overwrites. */
  done: Map<string | number, number[]>;
}

/** Checks the option `set`, and expands each union such as `['a','b']` into separate paths. */
export function setOption(
  set: Record<string, unknown> | undefined,
): Record<string, unknown> | undefined {
  // `compilePlan` throws the error for a value that is not an object.
  if (!isRecord(set)) return set;
  const expanded = new Map<string, unknown>();
  for (const [path, value] of Object.entries(set!)) {
    if (value === undefined || typeof value === "function" || typeof value === "symbol") {
      throw new TypeError(
        `Cannot set ${path} to ${describe(value)}: to drop or compute a value, use omit or replace`,
      );
    }
    for (const target of targetsOf(path)) {
      expanded.delete(target);
      expanded.set(target, value);
    }
  }
  return Object.fromEntries(expanded);
}

function targetsOf(path: string): string[] {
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

function groupByName(additions: Addition[], depth: number): Map<string, Addition[]> {
  const groups = new Map<string, Addition[]>();
  for (const addition of additions) {
    const name = addition.names[depth]!;
    if (!groups.get(name)?.push(addition)) groups.set(name, [addition]);
  }
  return groups;
}

/**
 * The bookkeeping of `set`, while a root is copied: which members an object lacks, and whether
 * every *singular* path, which names exactly one place, has been set. `ValueCopier` does the
 * writing.
 */
export class Setter {
  #sets: { path: string; value: unknown; isSingular: boolean }[];
  #open: SetProgress[] = [];
  #currentLine: () => number;

  /** `currentLine` gives the line for the error when a path can't be set. */
  constructor(plan: Plan, currentLine: () => number) {
    this.#currentLine = currentLine;
    this.#sets = plan.sets.map((set) => ({
      ...set,
      isSingular: isSingular(parseRulePath(set.path).segments),
    }));
  }

  /** The value to set where paths end. If several end there, the last listed wins. */
  valueAt(state: MatchState): unknown {
    return this.#sets[state.ending(SET).at(-1)!]!.value;
  }

  /** Begins a container. Returns whether members may have to be added to it. */
  enter(state: MatchState, isArray: boolean): boolean {
    const missing = groupByName(isArray ? [] : additionsOf(state), 0);
    this.#open.push({ missing, done: new Map() });
    return missing.size > 0;
  }

  /** Ends a container that is not in the output. */
  leaveDropped(): void {
    this.#open.pop();
  }

  /** Ends a container that is in the output at `key`. Returns the members to add to it. */
  leaveKept(key: string | undefined): Member[] {
    const { missing, done } = this.#open.pop()!;
    const indexes = [...done.values()].flat();
    const members = [...missing].map(([name, additions]): Member => [
      name,
      this.#valueFor(additions, 1, indexes),
    ]);
    this.noteKept(key, indexes);
    return members;
  }

  /**
   * Notes that a value is in the output, and that the paths at `indexes` were set at it or inside
   * it. `key` is `undefined` for an item or a root. At a root, this throws if a singular path is
   * unset.
   */
  noteKept(key: string | undefined, indexes: number[]): void {
    const sets = this.#sets;
    const progress = this.#open.at(-1);
    if (!progress) return this.#checkRoot(new Set(indexes));
    const singular = indexes.filter((index) => sets[index]!.isSingular);
    if (key !== undefined) {
      progress.missing.delete(key);
      progress.done.delete(key);
    }
    if (singular.length > 0) progress.done.set(key ?? progress.done.size, singular);
  }

  #checkRoot(done: Set<number>): void {
    const unset = this.#sets.find(({ isSingular }, index) => isSingular && !done.has(index));
    if (!unset) return;
    throw new TypeError(
      `Cannot set ${unset.path}: the output has no such place. An item must exist already, ` +
        "and a member can be added only to an object that is copied from the input " +
        `(line ${this.#currentLine()})`,
    );
  }

  /** Builds what `additions` put below their first `depth` names, and adds to `indexes`. */
  #valueFor(additions: Addition[], depth: number, indexes: number[]): unknown {
    const ending = additions.filter(({ names }) => names.length === depth);
    for (const { index } of ending) indexes.push(index);
    if (ending.length > 0) return this.#sets[ending.at(-1)!.index]!.value;
    const object = {};
    for (const [name, group] of groupByName(additions, depth)) {
      setMember(object, name, this.#valueFor(group, depth + 1, indexes));
    }
    return object;
  }
}
