/** Checks a row's sides, warms them, and times them in turns. */
import process from "node:process";
import {
  type Case,
  isSluice,
  type Sample,
  type Side,
  type SpeedRow,
  type Timings,
} from "../row.ts";

/** How much of a row one process runs. */
export interface Sampling {
  /** Only Sluice and the sides that a target names run, in fewer rounds. */
  isQuick: boolean;
  rounds?: number;
  /** Only the cases with this in their name run. */
  only?: string;
}

/** One side on one case, checked and warm. */
interface Entry {
  case: string;
  side: string;
  rounds: number;
  /** Takes one turn, and gives its fastest sample. */
  turn(): Sample | Promise<Sample>;
}

const ROUNDS = 6;
const FEW_ROUNDS = 3;
/** For a row with few cases, where no mean evens out a poor sample. */
const MANY_ROUNDS = 8;
const PAGE_SIZE = 4096;

// In milliseconds.
const WARM_UP = 100;
const BATCH = 4;
const TURN = 25;
/** A job that takes longer gets only a few rounds. */
const SLOW = 50;

/** Holds the last output, so that no engine can leave the work out. */
export const lastOutput: { value: unknown } = { value: undefined };

function drop(output: unknown): void {
  lastOutput.value = output;
}

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[sorted.length - 1 >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The milliseconds that `run` takes. */
export async function time(run: () => unknown): Promise<number> {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/**
 * Bytes may be borrowed, so they are copied. A reused buffer is emitted as itself, and has
 * `bytes`.
 */
function keep(output: unknown): unknown {
  if (output instanceof Uint8Array) return new Uint8Array(output);
  const buffer = output as { bytes?(): Uint8Array } | null;
  return typeof buffer?.bytes === "function" ? keep(buffer.bytes()) : output;
}

/** Runs a side once and checks its output. Returns how long it ran. */
export async function checkSide(
  { sides, check }: Case,
  side: string,
): Promise<number> {
  try {
    const outputs: unknown[] = [];
    const elapsed = await time(() => sides[side]!((output) => void outputs.push(keep(output))));
    check(outputs, side);
    return elapsed;
  } catch (cause) {
    throw new Error(`${side} failed its check: ${(cause as Error).message}`, {
      cause,
    });
  }
}

/** Does the job `count` times. A side that is synchronous pays for no `await`. */
export function batchOf(side: Side, count: number): () => Promise<void> {
  return async () => {
    for (let i = 0; i < count; i++) {
      const pending = side(drop);
      if (pending) await pending;
    }
  };
}

/**
 * Runs `side` for `budget` milliseconds, and a short job a dozen times at least, so that its garbage
 * has been collected once. Returns the time of one run at the end.
 */
async function warm(
  side: Side,
  first: number,
  budget: number,
): Promise<number> {
  let each = first;
  for (
    let spent = first, runs = 0;
    spent < budget || (runs < 12 && each < budget / 4);
  ) {
    const count = Math.ceil(budget / 10 / Math.max(each, 1e-4));
    const before = process.cpuUsage();
    const elapsed = await time(batchOf(side, count));
    const { user, system } = process.cpuUsage(before);
    each = elapsed / count;
    // Waiting for a busy machine's cores warms nothing.
    spent += Math.min(elapsed, Math.max((user + system) / 1000, elapsed / 10));
    runs += count;
  }
  return each;
}

/** Makes garbage, so that the young heap has been all round its pages before anything is timed. */
function warmHeap(): void {
  for (let i = 0; i < 40_000; i++) drop(new Array(128).fill(i));
}

/** Runs batches of `count` jobs for one turn. */
async function takeTurn(side: Side, count: number): Promise<Sample> {
  const batch = batchOf(side, count);
  let best = { time: Infinity, fresh: 0 };
  for (let spent = 0; spent < TURN;) {
    const faults = process.resourceUsage().minorPageFault;
    const elapsed = await time(batch);
    const fresh = (process.resourceUsage().minorPageFault - faults) *
      PAGE_SIZE / count;
    if (elapsed / count < best.time) best = { time: elapsed / count, fresh };
    spent += elapsed;
  }
  return best;
}

/** Checks and warms each side of `input` that is to run. */
async function prepare(
  row: SpeedRow,
  input: Case,
  sampling: Sampling,
): Promise<Omit<Entry, "case">[]> {
  const judged = row.comparisons.flatMap(({ against, atLeast }) => atLeast ? against : []);
  const isMain = (side: string): boolean =>
    judged.length === 0 || isSluice(side) || judged.includes(side);
  const roundsOf = (side: string, each: number): number =>
    sampling.rounds ??
      (sampling.isQuick || !isMain(side) ? FEW_ROUNDS : row.rounds) ??
      (each > SLOW ? FEW_ROUNDS : Object.keys(row.cases).length > 2 ? ROUNDS : MANY_ROUNDS);
  const entries: Omit<Entry, "case">[] = [];
  for (const [side, run] of Object.entries(input.sides)) {
    if (sampling.isQuick && !isMain(side)) continue;
    const each = await warm(run, await checkSide(input, side), WARM_UP);
    const count = Math.ceil(BATCH / each);
    entries.push({
      side,
      rounds: roundsOf(side, each),
      turn: () => takeTurn(run, count),
    });
  }
  for (const [side, run] of Object.entries(input.native ?? {})) {
    if (sampling.isQuick && !isMain(side)) continue;
    entries.push({
      side,
      rounds: roundsOf(side, 0),
      turn: () => ({ time: run(TURN), fresh: 0 }),
    });
  }
  return entries;
}

/**
 * The fastest sample of each side on each case, since whatever disturbs a run only slows it. Sides
 * alternate, so that a slow spell of the machine falls on them all.
 */
export async function timeRow(
  row: SpeedRow,
  sampling: Sampling,
): Promise<Timings> {
  const cases = Object.entries(row.cases).filter(([name]) => name.includes(sampling.only ?? ""));
  if (cases.length === 0) {
    throw new RangeError(
      `No case has "${sampling.only}" in its name: ${Object.keys(row.cases)}`,
    );
  }
  const timings: Timings = {};
  const entries: Entry[] = [];
  warmHeap();
  for (const [name, make] of cases) {
    const input = await make();
    timings[name] = { bytes: input.bytes, best: {} };
    for (const entry of await prepare(row, input, sampling)) {
      entries.push({ ...entry, case: name });
    }
  }
  for (let round = 0; entries.some(({ rounds }) => rounds > round); round++) {
    for (const entry of entries.filter(({ rounds }) => rounds > round)) {
      const { best } = timings[entry.case]!;
      const sample = await entry.turn();
      if (sample.time < (best[entry.side]?.time ?? Infinity)) {
        best[entry.side] = sample;
      }
    }
  }
  return timings;
}
