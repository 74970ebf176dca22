import { STRING } from "../../../kernels/codes.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import type { Expression } from "../syntax/ast.ts";
import { Automaton } from "./automaton.ts";
import { compileOperand } from "./operand.ts";
import { MAX_PATTERN_SIZE, parsePattern } from "./parse_pattern.ts";
import type { Filter, Scope } from "./query.ts";

/** How many of the document's patterns one call keeps compiled. */
const MAX_KEPT = 8;

/** Compiles a call of `match` or `search`. */
export function compileMatch(
  test: Extract<Expression, { kind: "match" | "search" }>,
  scope: Scope,
): Filter {
  const subject = compileOperand(test.subject, scope);
  const pattern = compileOperand(test.pattern, scope);
  const kept = new Map<string, Automaton | undefined>();

  function automatonFor(source: string, Failure: ErrorConstructor): Automaton | undefined {
    if (kept.has(source)) return kept.get(source);
    const steps = parsePattern(source);
    if (steps === "too large") {
      // To answer false would lose matches in silence.
      throw new Failure(
        `The pattern of ${test.kind}() is too large: it may have ${MAX_PATTERN_SIZE} characters ` +
          "at most, and as many steps with its repeats written out",
      );
    }
    const automaton = steps === "invalid" ? undefined : new Automaton(steps, test.kind === "match");
    if (kept.size === MAX_KEPT) kept.clear();
    kept.set(source, automaton);
    return automaton;
  }

  if (test.pattern.kind === "string") automatonFor(test.pattern.text, SyntaxError);
  return (nodes, candidate) => {
    const texts = subject.scalars ?? nodes;
    const text = subject.find(nodes, candidate);
    if (text === NO_NODE || texts.kindOf(text) !== STRING) return false;
    const sources = pattern.scalars ?? nodes;
    const source = pattern.find(nodes, candidate);
    if (source === NO_NODE || sources.kindOf(source) !== STRING) return false;
    return automatonFor(sources.textOf(source), RangeError)?.test(texts.textOf(text)) ?? false;
  };
}
