import { NUMBER, STRING } from "../../../kernels/codes.ts";
import { Name } from "../../scan/text/name.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import { type Expression, isSingular, type Operator } from "../syntax/ast.ts";
import { compareNodes, compareScalars } from "./compare.ts";
import { compileMatch } from "./compile_match.ts";
import { compileOperand } from "./operand.ts";
import { compileQuery, compileSingular, type Filter, type FilterScope } from "./query.ts";
import { WorkMeter } from "./work_limit.ts";

/**
 * Compiles the expression in `[?…]`. The filter sees each candidate (the value that it tests) as
 * `JSON.parse` would build it, except that long numbers keep their digits. No result is kept from
 * one candidate to the next.
 */
export function compileFilter(test: Expression, meter: WorkMeter = new WorkMeter()): Filter {
  const memos: FilterScope["memos"] = [];
  const keeps = compile(test, { compile, isBelowDescendant: false, memos, meter });
  if (memos.length === 0) return keeps;
  return (nodes, candidate) => {
    try {
      return keeps(nodes, candidate);
    } finally {
      for (const memo of memos) memo.clear();
    }
  };
}

function compile(test: Expression, scope: FilterScope): Filter {
  switch (test.kind) {
    case "or":
    case "and": {
      const terms = test.terms.map((term) => compile(term, scope));
      const decisive = test.kind === "or";
      return (nodes, candidate) => {
        for (const term of terms) if (term(nodes, candidate) === decisive) return decisive;
        return !decisive;
      };
    }
    case "not": {
      const term = compile(test.term, scope);
      return (nodes, candidate) => !term(nodes, candidate);
    }
    case "exists": {
      if (isSingular(test.segments)) {
        const find = compileSingular(test.segments);
        return (nodes, candidate) => find(nodes, candidate) !== NO_NODE;
      }
      const query = compileQuery(test.segments, 1, scope);
      return (nodes, candidate) => query(nodes, candidate) !== 0;
    }
    case "comparison":
      return compileComparison(test, scope);
  }
  return compileMatch(test, scope);
}

function compileComparison(
  { operator, left, right }: Extract<Expression, { kind: "comparison" }>,
  scope: FilterScope,
): Filter {
  if (left.kind !== "value" && right.kind === "value") {
    const mirrored = operator.replace(/[<>]/, (sign) => sign === "<" ? ">" : "<") as Operator;
    [operator, left, right] = [mirrored, right, left];
  }
  const ifUnordered = operator === "!=";
  const ifLess = ifUnordered || operator[0] === "<";
  const ifGreater = ifUnordered || operator[0] === ">";
  const ifEqual = !ifUnordered && operator[1] === "=";
  const holdsFor = (order: number): boolean =>
    order < 0 ? ifLess : order > 0 ? ifGreater : order === 0 ? ifEqual : ifUnordered;
  const { find, scalars } = compileOperand(left, scope);

  // Most filters compare a member with a literal. These two fast paths give the same answers as the
  // general case below, but decode no string and make fewer calls.
  if (!scalars && right.kind === "string" && ifLess === ifGreater) {
    const name = new Name(right.text);
    return (nodes, candidate) => {
      const node = find(nodes, candidate);
      return ifEqual ===
        (node !== NO_NODE && nodes.kindOf(node) === STRING && nodes.textEquals(node, name));
    };
  }
  const number = right.kind === "number" ? Number(right.text) : NaN;
  if (!scalars && Math.abs(number) <= Number.MAX_SAFE_INTEGER) {
    return (nodes, candidate) => {
      const node = find(nodes, candidate);
      const isNumber = node !== NO_NODE && nodes.kindOf(node) === NUMBER;
      return isNumber ? holdsFor(nodes.numberOf(node) - number) : ifUnordered;
    };
  }
  const other = compileOperand(right, scope);
  return (nodes, candidate) => {
    const a = find(nodes, candidate);
    const b = other.find(nodes, candidate);
    return holdsFor(
      other.scalars
        ? compareScalars(scalars ?? nodes, a, other.scalars, b)
        : compareNodes(nodes, a, b, scope.meter),
    );
  };
}
