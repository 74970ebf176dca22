import { FailureLatch } from "../../bytes/failure.ts";
import { ignore, isThenable } from "../../bytes/settle.ts";
import type { Path } from "../location.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { cancelUnwritten, guardUnwritten } from "../write/internal.ts";

/**
 * The values from `set`, `replace` and converters may contain streams. This arranges to cancel
 * those streams if the copy fails before the values are written. Once a value is being written,
 * cancelling is the JSON writer's job. Call the returned function whenever all the values so far
 * have been written.
 */
export function guardNewValues(plan: Plan, driver: InputDriver): () => void {
  const failure = new FailureLatch();
  // Several values can be waiting. With handlers for "a.x", "a.y" and "a", nothing is written until
  // the handler for "a" has returned.
  const unwritten: { value: unknown; path: Path }[] = [];
  const track = (value: unknown, path: Path): void => {
    if (failure.hasFailed) return cancelUnwritten(value, failure.reason);
    // This value replaces everything inside `path`, so stop tracking the earlier values there.
    while (unwritten.length > 0 && startsWith(unwritten.at(-1)!.path, path)) unwritten.pop();
    if (typeof value === "object") unwritten.push({ value, path });
  };
  const guard = (handler: Handler): Handler => (first, at) => {
    const { path } = at as { path: Path };
    const result = handler(first, at);
    if (!isThenable(result)) {
      track(result, path);
      return result;
    }
    // Call `then` only once, since a thenable may restart its work at each call.
    const promise = Promise.resolve(result);
    promise.then((value) => track(value, path), ignore);
    return promise;
  };
  plan.replacers = plan.replacers.map(guard);
  plan.converters = plan.converters.map(guard);
  for (const { value } of plan.sets) guardUnwritten(value);
  driver.onFail((reason) => {
    failure.fail(reason);
    for (const { value } of [...unwritten, ...plan.sets]) cancelUnwritten(value, reason);
  });
  return () => {
    unwritten.length = 0;
  };
}

function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((step, index) => step === path[index]);
}
