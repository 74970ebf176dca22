/** Runs one job of growth_jobs.ts, given its name and scale, and prints what it cost. */
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { peakMemory } from "../harness/peak_memory.ts";
import { JOBS } from "./growth_jobs.ts";

const [name, scale] = process.argv.slice(2);
const job = JOBS[name!]![2](Number(scale));
await setTimeout(0);

const start = performance.now();
// The paths are compiled in this call, which is synchronous. Stalls are measured after it.
const done = job();
let [lastTick, stall] = [performance.now(), 0];
function tick(): void {
  stall = Math.max(stall, performance.now() - lastTick);
  lastTick = performance.now();
}
const timer = setInterval(tick, 1);
await done;
clearInterval(timer);
tick();
console.log(JSON.stringify({ time: lastTick - start, stall, peak: peakMemory() }));
