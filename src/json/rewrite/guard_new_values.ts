import { FailureLatch } from "../../bytes/failure.ts";
import { ignore, isThenable } from "../../bytes/settle.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { cancelUnwritten, guardUnwritten } from "../write/internal.ts";

/**
 * Cancels the streams inside the values from `set`, `replace` and converters, if the copy fails
 * before those values are written. Once writing has begun, the JSON writer cancels the streams.
 */
export function guardNewValues(plan: Plan, driver: InputDriver): void {
  const failure = new FailureLatch();
  // Only the latest result is tracked, since a result is normally written before the next call.
  // With nested paths such as "a.x", "a.y" and "a", the earlier results are not cancelled.
  let latest: unknown;
  const track = (value: unknown): void => {
    if (failure.hasFailed) cancelUnwritten(value, failure.reason);
    else latest = value;
  };
  const guard = (handler: Handler): Handler => (first, at) => {
    const result = handler(first, at);
    if (!isThenable(result)) {
      track(result);
      return result;
    }
    // Call `then` only once, since a thenable may restart its work at each call.
    const promise = Promise.resolve(result);
    promise.then(track, ignore);
    return promise;
  };
  plan.replacers = plan.replacers.map(guard);
  plan.converters = plan.converters.map(guard);
  for (const { value } of plan.sets) guardUnwritten(value);
  driver.onFail((reason) => {
    failure.fail(reason);
    track(latest);
    for (const { value } of plan.sets) track(value);
  });
}
