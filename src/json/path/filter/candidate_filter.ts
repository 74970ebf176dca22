import { NO_NODE, type Nodes } from "../../scan/nodes.ts";
import type { Expression } from "../syntax/ast.ts";
import { compileFilter } from "./compile_filter.ts";
import type { Filter } from "./query.ts";
import type { WorkMeter } from "./work_limit.ts";

/** A compiled `[?…]` filter or `where` option. A *candidate* is a value that the filter tests. */
export class CandidateFilter {
  /** Tests a candidate that is completely buffered. */
  readonly accepts: Filter;
  #expression: Expression;
  #verdicts: (boolean | null | undefined)[] = [];

  constructor(expression: Expression, meter: WorkMeter) {
    this.accepts = compileFilter(expression, meter);
    this.#expression = expression;
  }

  /**
   * The answer for every candidate of this token kind, or `null` if the answer depends on the
   * content. For example, `@.a` is false for every array, so an array need not be buffered.
   */
  verdictFor(kind: number): boolean | null {
    const known = this.#verdicts[kind];
    if (known !== undefined) return known;
    return this.#verdicts[kind] = verdictFor(this.#expression, kind, this.accepts);
  }
}

/** See {@link CandidateFilter.verdictFor}. Pass `compiled` if `test` has already been compiled. */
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
  // Run the test on a dummy value. If the test reads nothing but the kind, its answer holds for
  // every value of that kind.
  let readsContent = false;
  const stub = <Answer>(answer: Answer) => (): Answer => (readsContent = true, answer);
  const dummy: Nodes = {
    kindOf: () => kind,
    firstChild: stub(NO_NODE),
    nextSibling: stub(NO_NODE),
    member: stub(NO_NODE),
    keyOf: stub(""),
    textOf: stub(""),
    textEquals: stub(false),
    numberOf: stub(0),
  };
  const verdict = (compiled ?? compileFilter(test))(dummy, 0);
  return readsContent ? null : verdict;
}
