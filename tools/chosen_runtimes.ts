import process from "node:process";

export const RUNTIMES = ["deno", "bun", "node"] as const;
export type Runtime = typeof RUNTIMES[number];

/**
 * The runtimes that a task is to cover: those that `args` name, such as `--bun`. Without any, they
 * are those that launch.js put in `SLUICE_RUNTIMES`, or else the running one.
 */
export function chosenRuntimes(args: string[]): Runtime[] {
  const named = RUNTIMES.filter((runtime) => args.includes(`--${runtime}`));
  if (named.length > 0) return named;
  const running = process.versions.deno ? "deno" : process.versions.bun ? "bun" : "node";
  return RUNTIMES.filter((runtime) => (process.env.SLUICE_RUNTIMES ?? running).includes(runtime));
}
