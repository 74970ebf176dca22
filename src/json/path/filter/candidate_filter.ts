import { NO_NODE, type Nodes } from "../../scan/nodes.ts";
import type { Expression } from "../syntax/ast.ts";
import { compileFilter, type Filter } from "./compile_filter.ts";
import type { WorkMeter } from "./work_limit.ts";

/** A filter of a path, or `where`, as the matcher runs it. */
export class CandidateFilter {
  /** Tests a candidate that has ended. */
  readonly keeps: Filter;
  #expression: Expression;
  #verdicts: (boolean | null | undefined)[] = [];

  constructor(expression: Expression, meter: WorkMeter) {
    this.keeps = compileFilter(expression, meter);
    this.#expression = expression;
  }

  /**
   * The answer for every candidate of this kind, or `null` if it depends on the content. An array
   * has no members, for example, so `@.a` is false of it and the array need not be held.
   */
  verdictFor(kind: number): boolean | null {
    const known = this.#verdicts[kind];
    if (known !== undefined) return known;
    return this.#verdicts[kind] = verdictFor(this.#expression, kind, this.keeps);
  }
}

function verdictFor(test: Expression, kind: number, compiled?: Filter): boolean | null {
  if (test.kind === "not") {
    const verdict = verdictFor(test.term, kind);
    return verdict === null ? null : !verdict;
  }
  if ("terms" in test) {
    const verdicts = test.terms.map((term) => verdictFor(term, kind));
    const decisive = test.kind === "or";
    return verdicts.includes(decisive) ? decisive : verdicts.includes(null) ? null : !decisive;
  }
  // Run the test on an empty value. The answer holds for all if it asked for nothing but the kind.
  let readsContent = false;
  const reading = <Answer>(answer: Answer) => (): Answer => (readsContent = true, answer);
  const empty: Nodes = {
    kindOf: () => kind,
    firstChild: reading(NO_NODE),
    nextSibling: reading(NO_NODE),
    member: reading(NO_NODE),
    keyOf: reading(""),
    textOf: reading(""),
    isNamed: reading(false),
    numberOf: reading(0),
  };
  const verdict = (compiled ?? compileFilter(test))(empty, 0);
  return readsContent ? null : verdict;
}
