/**
 * Compares values for a filter. Each comparison returns a negative number for less, 0 for equal, a
 * positive number for greater, and `NaN` for values that differ but have no order.
 */
import { BEGIN_ARRAY, BEGIN_OBJECT, NUMBER, STRING } from "../../../kernels/codes.ts";
import { NO_NODE, type Nodes } from "../../scan/nodes.ts";
import { itemsOf, membersOf } from "./children.ts";
import { countVisit, type WorkMeter } from "./work_limit.ts";

/**
 * Reads the value of a node. Implemented for the document's nodes, for literals in a filter, and
 * for the results of `count` and `length`.
 */
export type Scalars = Pick<Nodes, "kindOf" | "textOf" | "numberOf">;

export function isContainer(kind: number): boolean {
  return kind === BEGIN_OBJECT || kind === BEGIN_ARRAY;
}

/** Compares node `a` of `left` with node `b` of `right`. Containers are compared by kind only. */
export function compareScalars(left: Scalars, a: number, right: Scalars, b: number): number {
  if (a === NO_NODE || b === NO_NODE) return a === b ? 0 : NaN;
  const kind = left.kindOf(a);
  if (kind !== right.kindOf(b)) return NaN;
  if (kind === STRING) return compareTexts(left.textOf(a), right.textOf(b));
  if (kind !== NUMBER) return 0;
  const x = left.numberOf(a);
  const y = right.numberOf(b);
  if (x !== y) return x - y;
  // Two different large numbers may round to the same double. Only then compare their digits.
  if (Math.abs(x) <= Number.MAX_SAFE_INTEGER) return 0;
  return Math.sign(x) * compareMagnitudes(left.textOf(a), right.textOf(b));
}

/** Compares two nodes of the document, with everything inside them. */
export function compareNodes(
  nodes: Nodes,
  first: number,
  second: number,
  meter: WorkMeter,
): number {
  const order = compareScalars(nodes, first, nodes, second);
  if (order !== 0 || first === second || !isContainer(nodes.kindOf(first))) return order;
  // A stack of the pairs that remain to be compared. Each entry is two nodes and their depth.
  const pending = [first, second, 0];
  while (pending.length > 0) {
    const depth = pending.pop()!, b = pending.pop()!, a = pending.pop()!;
    if (compareScalars(nodes, a, nodes, b) !== 0) return NaN;
    const kind = nodes.kindOf(a);
    if (kind === BEGIN_ARRAY) {
      const [ours, theirs] = [itemsOf(nodes, a), itemsOf(nodes, b)];
      countVisit(meter, depth, kind, ours.length + theirs.length);
      if (ours.length !== theirs.length) return NaN;
      ours.forEach((item, index) => pending.push(item, theirs[index]!, depth + 1));
    } else if (kind === BEGIN_OBJECT) {
      const [ours, theirs] = [membersOf(nodes, a), membersOf(nodes, b)];
      countVisit(meter, depth, kind, ours.size + theirs.size);
      if (ours.size !== theirs.size) return NaN;
      ours.forEach((member, key) => pending.push(member, theirs.get(key) ?? NO_NODE, depth + 1));
    }
  }
  return 0;
}

/** Compares by code point. `<` compares UTF-16 units, and would put U+10000 before U+FFFF. */
function compareTexts(a: string, b: string): number {
  if (a === b) return 0;
  for (let i = 0;; i++) {
    const order = (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
    if (order !== 0) return order;
  }
}

/** Compares the absolute values of two non-zero numbers exactly, by their text. */
function compareMagnitudes(a: string, b: string): number {
  const [powerOfA, digitsOfA] = scientific(a);
  const [powerOfB, digitsOfB] = scientific(b);
  if (powerOfA !== powerOfB) return powerOfA - powerOfB;
  const width = Math.max(digitsOfA.length, digitsOfB.length);
  return compareTexts(digitsOfA.padEnd(width, "0"), digitsOfB.padEnd(width, "0"));
}

function scientific(number: string): [power: number, digits: string] {
  const [, whole, fraction = "", exponent = 0] = /(\d+)\.?(\d*)(?:e(.+))?/i.exec(number) ?? [];
  if (!whole) return [Infinity, ""];
  const digits = (whole + fraction).replace(/^0+/, "");
  return [digits.length - fraction.length + Number(exponent), digits];
}
