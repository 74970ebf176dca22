/**
 * Paths of one role are merged into a prefix tree, so that a thousand paths which differ in one
 * name cost one look-up. `$.a`, `$.b.c` and `$..d` become:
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

/** How far a path has matched. */
export interface PathStep {
  goal: Goal;
  /** The number of segments that have matched. */
  step: number;
  /** The next segment, unless the whole path has matched. */
  segment: Segment | undefined;
}

/** A selector that must be tested on each child, and the node that it leads to. */
export interface Condition<Test> {
  test: Test;
  next: PathNode;
}

/** The selectors that lead on from a node. */
class Edges {
  /** For each member name or non-negative index, the nodes that it leads to. */
  readonly byKey: Map<string | number, PathNode[]> = new Map();
  /** One more than the highest index in `byKey`. */
  indexEnd = 0;
  readonly wildcards: PathNode[] = [];
  /** Slices, and indexes that count from the end. */
  readonly slices: Condition<IndexOrSlice>[] = [];
  readonly filters: Condition<CandidateFilter>[] = [];
  #keys: KeySet | undefined;

  get keys(): KeySet {
    return this.#keys ??= new KeySet(
      [...this.byKey.keys()].filter((key) => typeof key === "string"),
    );
  }

  add({ selectors }: Segment, next: PathNode, meter: WorkMeter): void {
    for (const selector of selectors) {
      if (selector.kind === "name") this.#addKey(selector.name, next);
      else if (selector.kind === "wildcard") this.wildcards.push(next);
      else if (selector.kind === "filter") {
        this.filters.push({ test: new CandidateFilter(selector.test, meter), next });
      } else if (selector.kind === "index" && selector.index >= 0) {
        this.#addKey(selector.index, next);
      } else this.slices.push({ test: selector, next });
    }
  }

  #addKey(key: string | number, next: PathNode): void {
    this.byKey.set(key, append(this.byKey.get(key), next));
    if (typeof key === "number") this.indexEnd = Math.max(this.indexEnd, key + 1);
  }
}

/** A node of the tree. The paths of one role that begin with the same segments share it. */
export class PathNode {
  readonly id: number;
  readonly role: number;
  readonly isRelative: boolean;
  /** Whether the node's edges are `..` segments. Such a node stays active at every depth below. */
  readonly isDescendant: boolean;
  /**
   * The indexes of the paths that end here. For `pick` and `omit` some may be missing, because
   * `connect` merges equal subtrees.
   */
  ends: number[] | undefined;
  /** How far each path through this node has matched. Only for the roles `SELECT` and `SET`. */
  positions: PathStep[] | undefined;
  edges: Edges | undefined;
  /** The node for the `..` segments that come next. It is reached whenever this node is. */
  descendants: PathNode | undefined;

  constructor(id: number, role: number, isRelative: boolean, isDescendant: boolean) {
    this.id = id;
    this.role = role;
    this.isRelative = isRelative;
    this.isDescendant = isDescendant;
  }
}

/**
 * Adds to a list that may not exist yet. A new list is created as `[item]`, which takes far less
 * memory than pushing to an empty array.
 */
function append<Item>(list: Item[] | undefined, item: Item): Item[] {
  list?.push(item);
  return list ?? [item];
}

/** A node's next segments and the nodes that they lead to. The key is the selectors, as JSON. */
type Branches = Map<string, [Segment, PathNode]>;

/** Builds up to two trees per role, for its absolute and its relative paths. Returns the roots. */
export function buildTrees(goals: Goal[], meter: WorkMeter): PathNode[] {
  const roots = new Map<number, PathNode>();
  // Both lists are indexed by node id. A node's id is higher than its parent's id.
  const nodes: PathNode[] = [];
  const branches: (Branches | undefined)[] = [];
  function add({ role, isRelative }: Goal, isDescendant = false): PathNode {
    branches.push(undefined);
    return nodes[nodes.length] = new PathNode(nodes.length, role, isRelative, isDescendant);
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
      const outgoing = branches[node.id] ??= new Map();
      const key = JSON.stringify(segment.selectors);
      if (!outgoing.has(key)) outgoing.set(key, [segment, add(goal)]);
      node = outgoing.get(key)![1];
    }
    node.ends = append(node.ends, goal.index);
  }
  connect(nodes, branches, meter);
  return [...roots.values()].map(({ id }) => nodes[id]!);
}

/**
 * Turns each node's branches into its edges. For `pick` and `omit` it does not matter which path
 * matched, so equal subtrees are merged into one node. The forty paths `$..p1..pin` to
 * `$..p40..pin` then need three states in all, instead of one state for each subset of the paths.
 */
function connect(nodes: PathNode[], branches: (Branches | undefined)[], meter: WorkMeter): void {
  const bySubtree = new Map<string, PathNode>();
  for (let id = nodes.length - 1; id >= 0; id--) {
    const node = nodes[id]!;
    const outgoing = [...branches.pop() ?? []];
    node.descendants &&= nodes[node.descendants.id];
    if (node.role & (PICK | OMIT)) {
      const key =
        [node.role, node.isRelative, node.isDescendant, !node.ends, node.descendants?.id] +
        outgoing.map(([selectors, [, next]]) => selectors + nodes[next.id]!.id).join();
      nodes[id] = bySubtree.get(key) ?? node;
      if (nodes[id] !== node) continue;
      bySubtree.set(key, node);
    }
    for (const [, [segment, next]] of outgoing) {
      (node.edges ??= new Edges()).add(segment, nodes[next.id]!, meter);
    }
  }
}
