/**
 * Paths of one role are merged into a prefix tree, so that a thousand paths which differ in one name
 * cost one look-up. `$.a`, `$.b.c` and `$..d` become:
 *
 * ```text
 * root ─ a → end
 *      ─ b → node ─ c → end
 *      ┄ descendants ↺ ─ d → end
 * ```
 */
import { KeySet } from "../scan/text/key_set.ts";
import { CandidateFilter } from "./filter/candidate_filter.ts";
import type { WorkMeter } from "./filter/work_limit.ts";
import { type Goal, OMIT, PICK, SELECT, SET } from "./goal.ts";
import type { IndexOrSlice, Segment } from "./syntax/ast.ts";

/** How far one path has come: it stands before its `segment` number `step`, or at its end. */
export interface Position {
  goal: Goal;
  step: number;
  segment: Segment | undefined;
}

/** A selector that must be tested on each child, and the node that it leads to. */
export interface Condition<Test> {
  test: Test;
  next: PathNode;
}

/** The selectors that lead on from a node. */
export class Edges {
  /** By member name, or by an index that counts from the start. */
  readonly byStep: Map<string | number, PathNode[]> = new Map();
  /** One more than the highest index in `byStep`. */
  indexEnd = 0;
  readonly wildcards: PathNode[] = [];
  /** Slices, and indexes that count from the end. */
  readonly slices: Condition<IndexOrSlice>[] = [];
  readonly filters: Condition<CandidateFilter>[] = [];
  #keys: KeySet | undefined;

  get keys(): KeySet {
    return this.#keys ??= new KeySet(
      [...this.byStep.keys()].filter((step) => typeof step === "string"),
    );
  }

  add({ selectors }: Segment, next: PathNode, meter: WorkMeter): void {
    for (const selector of selectors) {
      if (selector.kind === "name") this.#addStep(selector.name, next);
      else if (selector.kind === "wildcard") this.wildcards.push(next);
      else if (selector.kind === "filter") {
        this.filters.push({ test: new CandidateFilter(selector.test, meter), next });
      } else if (selector.kind === "index" && selector.index >= 0) {
        this.#addStep(selector.index, next);
      } else this.slices.push({ test: selector, next });
    }
  }

  #addStep(step: string | number, next: PathNode): void {
    this.byStep.set(step, append(this.byStep.get(step), next));
    if (typeof step === "number") this.indexEnd = Math.max(this.indexEnd, step + 1);
  }
}

/** The place that some paths of one role reach after the same segments. */
export interface PathNode {
  id: number;
  role: number;
  isRelative: boolean;
  /** Whether its edges are `..` segments. Such a node also applies to every child. */
  isDescendant: boolean;
  /** The indexes of the paths that end here. For `pick` and `omit`, only of some of them. */
  ends: number[] | undefined;
  /** The paths that select or set, and that stand here. */
  positions: Position[] | undefined;
  edges: Edges | undefined;
  /** The node for the `..` segments that come next. It is reached together with this one. */
  descendants: PathNode | undefined;
}

export function pathNode(
  id: number,
  { role, isRelative }: Pick<Goal, "role" | "isRelative">,
  isDescendant = false,
): PathNode {
  const none = undefined;
  return {
    id,
    role,
    isRelative,
    isDescendant,
    ends: none,
    positions: none,
    edges: none,
    descendants: none,
  };
}

/** Most lists here have one entry. A literal takes a fraction of the memory that `push` reserves. */
function append<Item>(list: Item[] | undefined, item: Item): Item[] {
  list?.push(item);
  return list ?? [item];
}

/** The nodes that a node's segments lead to, by the segment's selectors as JSON. */
type Branches = Map<string, [Segment, PathNode]>;

/** Builds one tree for the absolute paths of each role and one for the relative ones. */
export function buildTrees(goals: Goal[], meter: WorkMeter): PathNode[] {
  const roots = new Map<number, PathNode>();
  // Both by id. A node comes after its parent.
  const nodes: PathNode[] = [];
  const branches: (Branches | undefined)[] = [];
  function add(goal: Goal, isDescendant?: boolean): PathNode {
    branches.push(undefined);
    return nodes[nodes.length] = pathNode(nodes.length, goal, isDescendant);
  }
  for (const goal of goals) {
    const tree = goal.isRelative ? -goal.role : goal.role;
    let node = roots.get(tree) ?? add(goal);
    roots.set(tree, node);
    for (let step = 0;; step++) {
      const segment = goal.segments[step];
      if (segment?.isDescendant) node = node.descendants ??= add(goal, true);
      if (goal.role & (SELECT | SET)) {
        node.positions = append(node.positions, { goal, step, segment });
      }
      if (!segment) break;
      const own = branches[node.id] ??= new Map();
      const key = JSON.stringify(segment.selectors);
      if (!own.has(key)) own.set(key, [segment, add(goal)]);
      node = own.get(key)![1];
    }
    node.ends = append(node.ends, goal.index);
  }
  connect(nodes, branches, meter);
  return [...roots.values()].map(({ id }) => nodes[id]!);
}

/**
 * Turns each node's branches into its edges. For `pick` and `omit` it does not matter which path
 * matched, so equal subtrees are merged: in `nodes`, a duplicate is replaced by its equal. Forty
 * paths `$..pN..pin` thus have three states, and not a state for each subset of the forty.
 */
function connect(nodes: PathNode[], branches: (Branches | undefined)[], meter: WorkMeter): void {
  const bySubtree = new Map<string, PathNode>();
  for (let id = nodes.length - 1; id >= 0; id--) {
    const node = nodes[id]!;
    const own = [...branches.pop() ?? []];
    node.descendants &&= nodes[node.descendants.id];
    if (node.role & (PICK | OMIT)) {
      const key =
        [node.role, node.isRelative, node.isDescendant, !node.ends, node.descendants?.id] +
        own.map(([selectors, [, next]]) => selectors + nodes[next.id]!.id).join();
      nodes[id] = bySubtree.get(key) ?? node;
      if (nodes[id] !== node) continue;
      bySubtree.set(key, node);
    }
    for (const [, [segment, next]] of own) {
      (node.edges ??= new Edges()).add(segment, nodes[next.id]!, meter);
    }
  }
}
