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
import { CandidateTest } from "./filter/candidate_test.ts";
import type { WorkMeter } from "./filter/work_limit.ts";
import { type Goal, SELECT, SET } from "./goal.ts";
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
  readonly names: string[] = [];
  /** One more than the highest index in `byStep`. */
  indexEnd = 0;
  readonly wildcards: PathNode[] = [];
  /** Slices, and indexes that count from the end. */
  readonly slices: Condition<IndexOrSlice>[] = [];
  readonly filters: Condition<CandidateTest>[] = [];
  /** By the segment as JSON, so that paths with the same segment share its node. */
  readonly bySegment: Map<string, PathNode> = new Map();
  #keys: KeySet | undefined;

  get keys(): KeySet {
    return this.#keys ??= new KeySet(this.names);
  }

  add({ selectors }: Segment, next: PathNode, meter: WorkMeter): void {
    for (const selector of selectors) {
      if (selector.kind === "name") this.#addStep(selector.name, next);
      else if (selector.kind === "wildcard") this.wildcards.push(next);
      else if (selector.kind === "filter") {
        this.filters.push({ test: new CandidateTest(selector.test, meter), next });
      } else if (selector.kind === "index" && selector.index >= 0) {
        this.#addStep(selector.index, next);
      } else this.slices.push({ test: selector, next });
    }
  }

  #addStep(step: string | number, next: PathNode): void {
    const known = this.byStep.get(step);
    if (known) return void known.push(next);
    this.byStep.set(step, [next]);
    if (typeof step === "string") this.names.push(step);
    else this.indexEnd = Math.max(this.indexEnd, step + 1);
  }
}

/** The place that some paths of one role reach after the same segments. */
export interface PathNode {
  id: number;
  role: number;
  isRelative: boolean;
  /** Whether its edges are `..` segments. Such a node also applies to every child. */
  isDescendant: boolean;
  /** The indexes of the paths that end here. */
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

/** Builds one tree for the absolute paths of each role and one for the relative ones. */
export function buildTrees(goals: Goal[], meter: WorkMeter): PathNode[] {
  const roots = new Map<number, PathNode>();
  let id = 0;
  for (const goal of goals) {
    const { role, isRelative, segments } = goal;
    const tree = isRelative ? -role : role;
    let node = roots.get(tree) ?? pathNode(id++, goal);
    roots.set(tree, node);
    for (let step = 0;; step++) {
      const segment = segments[step];
      if (segment?.isDescendant) node = node.descendants ??= pathNode(id++, goal, true);
      if (role & (SELECT | SET)) (node.positions ??= []).push({ goal, step, segment });
      if (!segment) break;
      const edges = node.edges ??= new Edges();
      const key = JSON.stringify(segment.selectors);
      const known = edges.bySegment.get(key);
      node = known ?? pathNode(id++, goal);
      if (known) continue;
      edges.bySegment.set(key, node);
      edges.add(segment, node, meter);
    }
    (node.ends ??= []).push(goal.index);
  }
  return [...roots.values()];
}
