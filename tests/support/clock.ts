/** A clock that a test moves. */
import { turn } from "./probes.ts";

/** Runs `run` with a `performance.now` that moves by `step` milliseconds at each look. */
export async function withClock<T>(step: number, run: () => T) {
  const own = Object.getOwnPropertyDescriptor(performance, "now");
  let now = 1e6;
  Object.defineProperty(performance, "now", { value: () => now += step, configurable: true });
  try {
    return await run();
  } finally {
    if (own) Object.defineProperty(performance, "now", own);
    else delete performance.now;
  }
}

/** Whether the event loop turned before `run` was done. Each look at the clock finds `step` ms gone. */
export function givesWay(run: () => Promise<unknown>, step = 10) {
  return withClock(step, async () => {
    let hasTurned = false;
    const turned = turn().then(() => hasTurned = true);
    await run();
    const result = hasTurned;
    await turned;
    return result;
  });
}
