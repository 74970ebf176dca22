import { FailureLatch } from "../../bytes/failure.ts";
import { ignore, isThenable } from "../../bytes/settle.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { cancelUnwritten, guardUnwritten } from "../write/internal.ts";

/**
 * Cancels the streams inside the values from `set`, `replace` and converters, if the copy fails
 * before those values are written. Once its writing has begun, a value's writer cancels them.
 */
export function guardNewValues(plan: Plan, driver: InputDriver): void {
  const failure = new FailureLatch();
  // A copy waits for each function's result and writes it, so only the last can be unwritten.
  let last: unknown;
  const note = (value: unknown): void => {
    if (failure.hasFailed) cancelUnwritten(value, failure.reason);
    else last = value;
  };
  const guard = (handler: Handler): Handler => (first, at) => {
    const result = handler(first, at);
    if (!isThenable(result)) {
      note(result);
      return result;
    }
    // Call `then` only once, since a thenable may restart its work at each call.
    const promise = Promise.resolve(result);
    promise.then(note, ignore);
    return promise;
  };
  plan.replacers = plan.replacers.map(guard);
  plan.converters = plan.converters.map(guard);
  for (const { value } of plan.sets) guardUnwritten(value);
  driver.onFail((reason) => {
    failure.fail(reason);
    note(last);
    for (const { value } of plan.sets) note(value);
  });
}
