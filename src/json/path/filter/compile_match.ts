import { STRING } from "../../../kernels/codes.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import type { Expression } from "../syntax/ast.ts";
import { parsePattern, TOO_LARGE } from "../syntax/parse_pattern.ts";
import { Automaton } from "./automaton.ts";
import { compileOperand } from "./operand.ts";
import type { Filter, FilterScope } from "./query.ts";
import { countText, fixedLimitError } from "./work_limit.ts";

/** How many compiled patterns are cached if the pattern comes from the document, as in `@.re`. */
const MAX_CACHED = 8;
/**
 * The limit on automaton steps, summed over the literal patterns in one set of paths. A short
 * pattern can have many steps: `a{9000}` has 9000.
 */
const MAX_TOTAL_SIZE = 2 ** 21;

export function compileMatch(
  test: Extract<Expression, { kind: "match" | "search" }>,
  scope: FilterScope,
): Filter {
  const subject = compileOperand(test.subject, scope);
  const pattern = compileOperand(test.pattern, scope);
  const compiled = new Map<string, Automaton | undefined>();
  const { meter } = scope;
  const literal = test.pattern.kind === "string" ? test.pattern.text : undefined;
  meter.patternCount += literal === undefined ? MAX_CACHED : 1;
  if (literal !== undefined) meter.patternSize += automatonFor(literal)!.size;
  if (meter.patternSize > MAX_TOTAL_SIZE) {
    throw fixedLimitError("The size of all patterns", MAX_TOTAL_SIZE, "use smaller repeat counts");
  }

  /** Returns `undefined` for an invalid pattern, which can only come from the document. */
  function automatonFor(source: string): Automaton | undefined {
    if (compiled.has(source)) return compiled.get(source);
    const steps = parsePattern(source);
    // Throw for a pattern that is valid but too large: answering false would silently lose matches.
    if (steps === TOO_LARGE) throw new RangeError(`The pattern of ${test.kind}() ${steps}`);
    if (compiled.size === MAX_CACHED) compiled.clear();
    const isValid = typeof steps !== "string";
    compiled.set(source, isValid ? new Automaton(steps, test.kind === "match", meter) : undefined);
    return compiled.get(source);
  }

  return (nodes, candidate) => {
    const texts = subject.scalars ?? nodes;
    const text = subject.find(nodes, candidate);
    if (text === NO_NODE || texts.kindOf(text) !== STRING) return false;
    const sources = pattern.scalars ?? nodes;
    const source = pattern.find(nodes, candidate);
    if (source === NO_NODE || sources.kindOf(source) !== STRING) return false;
    const automaton = automatonFor(sources.textOf(source));
    return automaton?.test(countText(meter, texts.textOf(text))) ?? false;
  };
}
