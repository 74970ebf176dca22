/** Queries inside a filter. They count their nodes and list none, as a list can be exponential. */
import { BEGIN_ARRAY, BEGIN_OBJECT } from "../../../kernels/codes.ts";
import { Name } from "../../scan/text/name.ts";
import { NO_NODE, type Nodes } from "../../scan/nodes.ts";
import { selectsItem } from "../item_selectors.ts";
import { type Expression, isSingular, type Segment, type Selector } from "../syntax/ast.ts";
import { itemAt, itemsOf, membersOf } from "./children.ts";
import { isContainer } from "./compare.ts";

/** Whether a filter keeps a candidate. */
export type Filter = (nodes: Nodes, candidate: number) => boolean;

/** Leads from a node to another, or to `NO_NODE`. */
export type Find = (nodes: Nodes, node: number) => number;

/** What a query found: `~node` for exactly one node, and otherwise how many. */
export type Tally = number;

/** What the parts of one filter share while they are compiled. */
export interface Scope {
  compile: (test: Expression, scope: Scope) => Filter;
  /** Whether a descendant segment leads here, so that nodes inside one another may come. */
  isBelowDescendant: boolean;
  /** What must be forgotten after each candidate. */
  memos: Map<number, Tally>[];
}

/** A segment that may select several children. */
interface Fork {
  selectors: ((nodes: Nodes, visit: Visit, index: number) => boolean)[];
  isDescendant: boolean;
  /** The tally from each container on, where one would otherwise be searched again and again. */
  memo: Map<number, Tally> | undefined;
}

/** A fork at work on one container. */
interface Visit {
  fork: Fork;
  step: number;
  container: number;
  children: number[];
  keys: string[] | undefined;
  /** Two turns for each child: one to select it, and one to descend into it. */
  turn: number;
  /** How many selectors took the child that is being followed. */
  times: number;
  tally: Tally;
}

export function sizeOf(tally: Tally): number {
  return tally < 0 ? 1 : tally;
}

/** Compiles a query of single names and indices. */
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

/** Compiles any query. It may stop counting once it has found `enough`. */
export function compileQuery(
  segments: Segment[],
  enough: number,
  scope: Scope,
): (nodes: Nodes, node: number) => Tally {
  const steps = segments.map((segment): Find | Fork => {
    if (isSingular([segment])) return compileSingular([segment]);
    const { isDescendant } = segment;
    const memo = isDescendant && scope.isBelowDescendant ? new Map<number, Tally>() : undefined;
    if (memo) scope.memos.push(memo);
    if (isDescendant) scope = { ...scope, isBelowDescendant: true };
    const selectors = segment.selectors.map((selector) => compileSelector(selector, scope));
    return { selectors, isDescendant, memo };
  });

  /** The tally of the steps from `step` on. If that takes a visit, it adds one and gives 0. */
  function enter(nodes: Nodes, visits: Visit[], step: number, node: number): Tally {
    let fork = steps[step];
    for (; typeof fork === "function"; fork = steps[++step]) {
      node = fork(nodes, node);
      if (node === NO_NODE) return 0;
    }
    if (!fork) return ~node;
    const kind = nodes.kindOf(node);
    if (!isContainer(kind) || nodes.firstChild(node) === NO_NODE) return 0;
    const known = fork.memo?.get(node);
    if (known !== undefined) return known;
    const members = kind === BEGIN_OBJECT ? membersOf(nodes, node) : undefined;
    const children = members ? [...members.values()] : itemsOf(nodes, node);
    const keys = members && [...members.keys()];
    visits.push({ fork, step, container: node, children, keys, turn: 0, times: 0, tally: 0 });
    return 0;
  }

  return (nodes, node) => {
    const visits: Visit[] = [];
    let found = enter(nodes, visits, 0, node);
    while (visits.length > 0) {
      const visit = visits[visits.length - 1]!;
      const { fork, step, children, times, tally } = visit;
      if (found !== 0) {
        visit.tally = tally === 0 && times === 1 ? found : sizeOf(tally) + times * sizeOf(found);
      }
      const index = visit.turn >> 1;
      if (index === children.length || sizeOf(visit.tally) >= enough) {
        found = visit.tally;
        fork.memo?.set(visit.container, found);
        visits.pop();
      } else if (visit.turn & 1) {
        visit.turn++;
        visit.times = 1;
        found = enter(nodes, visits, step, children[index]!);
      } else {
        visit.turn += fork.isDescendant ? 1 : 2;
        visit.times = 0;
        for (const selects of fork.selectors) if (selects(nodes, visit, index)) visit.times++;
        found = visit.times && enter(nodes, visits, step + 1, children[index]!);
      }
    }
    return found;
  };
}

function compileSelector(selector: Selector, scope: Scope): Fork["selectors"][number] {
  if (selector.kind === "wildcard") return () => true;
  if (selector.kind === "name") return (_, { keys }, index) => keys?.[index] === selector.name;
  if (selector.kind === "filter") {
    const keeps = scope.compile(selector.test, scope);
    return (nodes, { children }, index) => keeps(nodes, children[index]!);
  }
  return (_, { keys, children }, index) =>
    !keys && selectsItem(selector, index, children.length - index);
}
