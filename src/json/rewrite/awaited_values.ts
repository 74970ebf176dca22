import { ignore, isThenable } from "../../bytes/settle.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { releaseUnwritten } from "../write/internal.ts";

/**
 * Sees to it that the sources in a new value are stopped if the copy fails while the value is being
 * awaited, or before its writing has begun. From then on, its writer does that.
 */
export function guardAwaitedValues(plan: Plan, driver: InputDriver): void {
  let failure: { reason: unknown } | undefined;
  let last: unknown;
  const note = (value: unknown): void => {
    if (failure) releaseUnwritten(value, failure.reason);
    else last = value;
  };
  const guard = (handler: Handler): Handler => (first, at) => {
    const result = handler(first, at);
    if (!isThenable(result)) return (note(result), result);
    // A thenable may start its work at each call of `then`.
    const promise = Promise.resolve(result);
    promise.then(note, ignore);
    return promise;
  };
  plan.replacers = plan.replacers.map(guard);
  plan.converters = plan.converters.map(guard);
  driver.onFail((reason) => {
    failure = { reason };
    note(last);
  });
}
