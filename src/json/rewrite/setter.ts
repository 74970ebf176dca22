import { SET } from "../path/goal.ts";
import type { MatchState } from "../path/match_state.ts";
import type { Plan } from "../path/plan.ts";
import { type Addition, additionsOf } from "../path/set_paths.ts";
import { isSingular } from "../path/syntax/ast.ts";
import { parseRulePath } from "../path/syntax/parse_path.ts";
import { setMember } from "../read/values/tree.ts";

export type Member = [key: string, value: unknown];

/** What `set` has done in one open container. */
interface SetProgress {
  /** The members that the option `set` names but that have not been seen yet, by key. */
  missing: Map<string, Addition[]>;
  /**
   * For each child, the singular paths that were set at or inside it, as indexes into `Plan.sets`.
   * A duplicate key overwrites its entry, since `JSON.parse` keeps only the last duplicate.
   */
  done: Map<string | number, number[]>;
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
 * Tracks what `set` has done while a root is copied. It knows which members an object still lacks,
 * and checks that every *singular* path, which names exactly one place, has been set. It writes
 * nothing: `ValueCopier` does that.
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

  /** Returns the value of the `set` path that ends at `state`. If several do, the last wins. */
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

  /**
   * Ends a container that stays in the output, and returns the members to add to it. `key` is the
   * container's own key in its parent.
   */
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
   * Records that a value is in the output. `key` is `undefined` for an array item or a root.
   * `indexes` lists the paths that were set at the value or inside it, as indexes into `#sets`. For
   * a root, this throws if a singular path has not been set.
   */
  noteKept(key: string | undefined, indexes: number[] = []): void {
    const sets = this.#sets;
    const progress = this.#open.at(-1);
    if (!progress) return this.#checkRoot(new Set(indexes));
    const singular = indexes.filter((index) => sets[index]!.isSingular);
    if (key !== undefined) {
      progress.missing.delete(key);
      progress.done.delete(key);
    }
    // An array item has no key, so file it under an unused number.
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

  /**
   * Builds a missing member's value from `additions`, which share their first `depth` names. The
   * paths `a.b` and `a.c` give `a` the value `{ b: …, c: … }`. Adds the paths used to `indexes`.
   */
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
