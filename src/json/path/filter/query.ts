/**
 * Compiles the queries inside a filter, such as `@.a` or `@..b[*]`. A query counts its matches and
 * does not list them, because the list could be exponentially long.
 */
import { BEGIN_ARRAY, BEGIN_OBJECT } from "../../../kernels/codes.ts";
import { Name } from "../../scan/text/name.ts";
import { NO_NODE, type Nodes } from "../../scan/nodes.ts";
import { selectsItem } from "../item_selectors.ts";
import { type Expression, isSingular, type Segment, type SegmentSelector } from "../syntax/ast.ts";
import { itemAt, itemsOf, membersOf } from "./children.ts";
import { isContainer } from "./compare.ts";
import { countVisit, type WorkMeter } from "./work_limit.ts";

/** Whether a filter keeps a candidate. */
export type Filter = (nodes: Nodes, candidate: number) => boolean;

/** Follows a query from `node`. Returns the single node found, or `NO_NODE`. */
export type Find = (nodes: Nodes, node: number) => number;

/**
 * How many nodes a query found. If it found exactly one, the tally is `~node` instead of 1: a
 * negative number, from which the node can be recovered.
 */
export type Tally = number;

/** What the parts of one filter share while they are compiled. */
export interface FilterScope {
  compile: (test: Expression, scope: FilterScope) => Filter;
  /**
   * Whether a `..` comes before the part that is being compiled. If so, a `..` in this part may
   * search the same container many times.
   */
  isBelowDescendant: boolean;
  /** The memos of all queries. They are cleared after each candidate. */
  memos: Map<number, Tally>[];
  meter: WorkMeter;
}

type ChildTest = (nodes: Nodes, visit: Visit, index: number) => boolean;

/** A segment that may select several children. */
interface MultiSegment {
  selectors: ChildTest[];
  isDescendant: boolean;
  /** The kind of container in which the segment selects nothing, such as arrays for `['a','b']`. */
  skippedKind: number | undefined;
  /** The tally of each container searched so far. Absent if no container can be searched twice. */
  memo: Map<number, Tally> | undefined;
}

/** The progress of one `MultiSegment` through one container. */
interface Visit {
  segment: MultiSegment;
  /** The index of `segment` in the query. */
  step: number;
  container: number;
  children: number[];
  keys: string[] | undefined;
  /** The next action: `2 * i` tests child `i`, and `2 * i + 1` descends into it for `..`. */
  action: number;
  /** How many selectors matched the current child. `[0,0]` matches the first item twice. */
  times: number;
  tally: Tally;
}

export function countOf(tally: Tally): number {
  return tally < 0 ? 1 : tally;
}

/** Compiles a query in which each segment is one name or one index, such as `@.a[0]`. */
export function compileSingular(segments: Segment[]): Find {
  const steps = segments.map(({ selectors: [selector] }): Find => {
    if (selector!.kind === "name") {
      const name = new Name(selector!.name);
      return (nodes, at) => nodes.kindOf(at) === BEGIN_OBJECT ? nodes.member(at, name) : NO_NODE;
    }
    const { index } = selector as { index: number };
    return (nodes, at) => nodes.kindOf(at) === BEGIN_ARRAY ? itemAt(nodes, at, index) : NO_NODE;
  });
  if (steps.length === 1) return steps[0]!;
  return (nodes, at) => {
    for (let i = 0; i < steps.length && at !== NO_NODE; i++) at = steps[i]!(nodes, at);
    return at;
  };
}

/** Compiles any query. The query may stop counting once it has found `enough` nodes. */
export function compileQuery(
  segments: Segment[],
  enough: number,
  scope: FilterScope,
): (nodes: Nodes, node: number) => Tally {
  const steps = segments.map((segment): Find | MultiSegment => {
    if (isSingular([segment])) return compileSingular([segment]);
    const { isDescendant } = segment;
    const memo = isDescendant && scope.isBelowDescendant ? new Map<number, Tally>() : undefined;
    if (memo) scope.memos.push(memo);
    if (isDescendant) scope = { ...scope, isBelowDescendant: true };
    const selectors = segment.selectors.map((selector) => compileSelector(selector, scope));
    return { selectors, isDescendant, skippedKind: skippedKindOf(segment), memo };
  });

  /** Runs the segments from index `step` on. If a `Visit` is needed, pushes it and returns 0. */
  function enter(nodes: Nodes, visits: Visit[], step: number, node: number): Tally {
    let segment = steps[step];
    for (; typeof segment === "function"; segment = steps[++step]) {
      node = segment(nodes, node);
      if (node === NO_NODE) return 0;
    }
    if (!segment) return ~node;
    const kind = nodes.kindOf(node);
    if (!isContainer(kind) || kind === segment.skippedKind) return 0;
    if (nodes.firstChild(node) === NO_NODE) return 0;
    const known = segment.memo?.get(node);
    if (known !== undefined) return known;
    const members = kind === BEGIN_OBJECT ? membersOf(nodes, node) : undefined;
    const children = members ? [...members.values()] : itemsOf(nodes, node);
    countVisit(scope.meter, visits.length, kind, children.length);
    const keys = members && [...members.keys()];
    visits.push({ segment, step, container: node, children, keys, action: 0, times: 0, tally: 0 });
    return 0;
  }

  // A depth-first search with its own stack, so that deep nesting can't overflow the call stack.
  // `found` is the tally of the child that has just been searched.
  return (nodes, node) => {
    const visits: Visit[] = [];
    let found = enter(nodes, visits, 0, node);
    while (visits.length > 0) {
      const visit = visits[visits.length - 1]!;
      const { segment, step, children, times, tally } = visit;
      if (found !== 0) {
        visit.tally = tally === 0 && times === 1 ? found : countOf(tally) + times * countOf(found);
      }
      const index = visit.action >> 1;
      if (index === children.length || countOf(visit.tally) >= enough) {
        found = visit.tally;
        segment.memo?.set(visit.container, found);
        visits.pop();
      } else if (visit.action & 1) {
        visit.action++;
        visit.times = 1;
        found = enter(nodes, visits, step, children[index]!);
      } else {
        visit.action += segment.isDescendant ? 1 : 2;
        visit.times = 0;
        for (const selects of segment.selectors) if (selects(nodes, visit, index)) visit.times++;
        found = visit.times && enter(nodes, visits, step + 1, children[index]!);
      }
    }
    return found;
  };
}

function skippedKindOf({ selectors, isDescendant }: Segment): number | undefined {
  if (isDescendant) return undefined;
  if (selectors.every(({ kind }) => kind === "name")) return BEGIN_ARRAY;
  if (selectors.every(({ kind }) => kind === "index" || kind === "slice")) return BEGIN_OBJECT;
}

function compileSelector(selector: SegmentSelector, scope: FilterScope): ChildTest {
  if (selector.kind === "wildcard") return () => true;
  if (selector.kind === "name") return (_, { keys }, index) => keys?.[index] === selector.name;
  if (selector.kind === "filter") {
    const keeps = scope.compile(selector.test, scope);
    return (nodes, { children }, index) => keeps(nodes, children[index]!);
  }
  return (_, { keys, children }, index) =>
    !keys && selectsItem(selector, index, children.length - index);
}
