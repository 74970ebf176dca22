/**
 * Keeps time linear on deeply nested input. With `$..[?@..x]`, or with `$..*` and a rule such as
 * `omit`, a value is read again for each container around it. Down to `FREE_DEPTH` levels, that
 * costs only a bounded multiple of the input's size. Deeper work is counted in *steps*, and the
 * limit on steps grows with the bytes read. The count depends only on the document, so the same
 * JSON value triggers the error however the input is split into chunks.
 */
import { LimitError } from "../../../bytes/limit_error.ts";
import { BEGIN_OBJECT } from "../../../kernels/codes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";

export const FREE_DEPTH = 64;
const FREE_STEPS = 2 ** 24;
const STEPS_PER_BYTE = 4;
/** A member's key is decoded and hashed, so it costs more than an item. */
const MEMBER_STEPS = 4;

/** Counters of work and memory. All filters in one set of paths share one meter. */
export class WorkMeter {
  /** The steps that the running filter has taken deeper than `FREE_DEPTH`. */
  deepSteps = 0;
  /** All work since a matcher last paused. One unit takes about as long as reading one byte. */
  workSincePause = 0;
  /** How many compiled patterns the filters may hold at once. */
  patternCount = 0;
  /**
   * The total size of the literal patterns in the paths. Patterns from the document don't count.
   */
  patternSize = 0;
}

/**
 * The steps spent on each input. The key is the cursor, since several matchers may read one input.
 */
const totals = /* @__PURE__ */ new WeakMap<TokenCursor, number>();

/** Counts a visit to the children of a container that lies `depth` levels below the candidate. */
export function countVisit(meter: WorkMeter, depth: number, kind: number, children: number): void {
  if (depth >= FREE_DEPTH) meter.deepSteps += children * (kind === BEGIN_OBJECT ? MEMBER_STEPS : 1);
}

/**
 * Counts the work of reading `text`, but only if the running filter has already gone deeper than
 * `FREE_DEPTH`. Returns `text`.
 */
export function countText(meter: WorkMeter, text: string): string {
  if (meter.deepSteps > 0) meter.deepSteps += text.length >> 2;
  return text;
}

/**
 * Records that `steps` were spent on the cursor's next value, which must be buffered. Throws if the
 * input's total now exceeds the limit.
 */
export function spendSteps(cursor: TokenCursor, steps: number): void {
  const total = (totals.get(cursor) ?? 0) + steps;
  const limit = FREE_STEPS + STEPS_PER_BYTE * (cursor.base + cursor.valueEnd);
  totals.set(cursor, total);
  if (total <= limit) return;
  const subject = `The work on values nested over ${FREE_DEPTH} deep`;
  const advice = '".." reads them again for each level around them, so use a more exact path';
  throw cursor.withHttpStatus(fixedLimitError(subject, limit, advice));
}

/** The error for a limit that no option raises. */
export function fixedLimitError(subject: string, limit: number, advice: string): LimitError {
  return new LimitError(subject, { option: "the fixed limit", limit, advice });
}
