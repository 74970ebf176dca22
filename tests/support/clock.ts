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
