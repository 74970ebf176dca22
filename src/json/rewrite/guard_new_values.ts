import { FailureLatch } from "../../bytes/failure.ts";
import { ignore, isThenable } from "../../bytes/settle.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { cancelUnwritten, guardUnwritten } from "../write/internal.ts";

/**
 * A value from `set`, `replace` or a converter may hold streams. This cancels them if the copy fails
 * before their writing has begun. From then on, the writer cancels them.
 */
export function guardNewValues(plan: Plan, driver: InputDriver): void {
  const failure = new FailureLatch();
  let last: unknown;
  const note = (value: unknown): void => {
    if (failure.hasFailed) cancelUnwritten(value, failure.reason);
    else last = value;
  };
  const guard = (handler: Handler): Handler => (first, at) => {
    const result = handler(first, at);
    if (!isThenable(result)) return (note(result), result);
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
