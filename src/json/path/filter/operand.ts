import * as $ from "../../../kernels/codes.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import { isSingular, type Operand } from "../syntax/ast.ts";
import { countItems, membersOf } from "./children.ts";
import type { Scalars } from "./compare.ts";
import { compileQuery, compileSingular, countOf, type FilterScope, type Find } from "./query.ts";
import { countText } from "./work_limit.ts";

/**
 * One side of a comparison, or a function's argument. It evaluates to a node, so that no JavaScript
 * value has to be built.
 */
export interface CompiledOperand {
  find: Find;
  /** Reads the value of the node that `find` returns. Absent if that node is in the document. */
  scalars?: Scalars;
}

/** Reads the result of `count` or `length`. Their `find` returns the number in place of a node. */
const COUNTS: Scalars = { kindOf: () => $.NUMBER, textOf: String, numberOf: (count) => count };

export function compileOperand(operand: Operand, scope: FilterScope): CompiledOperand {
  switch (operand.kind) {
    case "string":
    case "number":
      return literal(operand.kind === "string" ? $.STRING : $.NUMBER, operand.text);
    case "constant":
      return literal(operand.value === null ? $.NULL : operand.value ? $.TRUE : $.FALSE, "");
    case "length":
      return { find: compileLength(operand.operand, scope), scalars: COUNTS };
    case "count": {
      const query = compileQuery(operand.segments, Infinity, scope);
      return { find: (nodes, node) => countOf(query(nodes, node)), scalars: COUNTS };
    }
  }
  if (isSingular(operand.segments)) return { find: compileSingular(operand.segments) };
  const query = compileQuery(operand.segments, 2, scope);
  return {
    find(nodes, node): number {
      const tally = query(nodes, node);
      return tally < 0 ? ~tally : NO_NODE;
    },
  };
}

function literal(kind: number, text: string): CompiledOperand {
  const number = Number(text);
  const scalars: Scalars = { kindOf: () => kind, textOf: () => text, numberOf: () => number };
  return { find: () => 0, scalars };
}

function compileLength(operand: Operand, scope: FilterScope): Find {
  const { find, scalars } = compileOperand(operand, scope);
  return (nodes, candidate) => {
    const node = find(nodes, candidate);
    if (node === NO_NODE) return NO_NODE;
    const kind = (scalars ?? nodes).kindOf(node);
    if (kind === $.BEGIN_ARRAY) return countItems(nodes, node);
    if (kind === $.BEGIN_OBJECT) return membersOf(nodes, node).size;
    if (kind !== $.STRING) return NO_NODE;
    return countCodePoints(countText(scope.meter, (scalars ?? nodes).textOf(node)));
  };
}

function countCodePoints(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i += text.codePointAt(i)! > 0xffff ? 2 : 1) count++;
  return count;
}
