/** Checks a row's sides, warms them, and plans the turns in which they are timed. */
import { type Case, type Side, SLUICE, type SpeedRow, type Timings } from "./row.ts";

/** How one process runs its row. */
export interface Mode {
  isQuick: boolean;
  /** WebAssembly is gone, and only Sluice's ordinary side runs. */
  isPortable: boolean;
}

/** One side on one case, checked and warm. */
export interface Entry {
  case: string;
  side: string;
  bytes: number;
  /** How many times `batch` does the job. */
  count: number;
  batch(): void | Promise<void>;
  /** How many turns it gets, and how many batches make a turn. */
  turns: number;
  samples: number;
  /** The time of a job so slow that one run after its check must do. */
  best?: number;
}

// In milliseconds.
const WARM_UP = 100;
const BATCH = 4;
const TURN = 50;
const SLOW = 400;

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
export async function checkSide({ sides, check }: Case, side: string): Promise<number> {
  try {
    const outputs: unknown[] = [];
    const elapsed = await time(() => sides[side]!((output) => void outputs.push(keep(output))));
    check(outputs, side);
    return elapsed;
  } catch (cause) {
    throw new Error(`${side} failed its check: ${(cause as Error).message}`, { cause });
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
async function warm(side: Side, first: number, budget: number): Promise<number> {
  let each = first;
  for (let spent = first, runs = 0; spent < budget || (runs < 12 && each < budget / 4);) {
    const count = Math.ceil(budget / 10 / Math.max(each, 1e-4));
    const elapsed = await time(batchOf(side, count));
    each = elapsed / count;
    spent += elapsed;
    runs += count;
  }
  return each;
}

/** Makes garbage, so that the young heap has been all round its pages before anything is timed. */
function warmHeap(): void {
  for (let i = 0; i < 40_000; i++) drop(new Array(128).fill(i));
}

/** Makes the inputs of `row`, then checks and warms each side on each. */
export async function prepare(row: SpeedRow, { isQuick, isPortable }: Mode): Promise<Entry[]> {
  const entries: Entry[] = [];
  const share = isQuick || row.targets.length === 0 ? 0.5 : 1;
  warmHeap();
  for (const [name, make] of Object.entries(row.cases)) {
    const input = await make();
    for (const [side, run] of Object.entries(input.sides)) {
      if (isPortable && side !== SLUICE) continue;
      let each = await checkSide(input, side);
      // The check pays for keeping the output, so only a second run shows whether a job is slow.
      if (each > WARM_UP) each = await time(batchOf(run, 1));
      else each = await warm(run, each, WARM_UP * share);
      const count = Math.ceil(BATCH * share / each);
      entries.push({
        case: name,
        side,
        bytes: input.bytes,
        count,
        batch: batchOf(run, count),
        turns: each > TURN ? 1 : 2,
        samples: Math.max(2, Math.round(TURN * share / (each * count))),
        best: each > SLOW ? each : undefined,
      });
    }
  }
  return entries;
}

/**
 * The order of the turns. Sides alternate, so that a slow spell of the machine falls on them all.
 */
export function schedule(entries: Entry[]): Entry[] {
  return [...entries, ...entries.filter(({ turns }) => turns > 1)];
}

/** The time of one turn's fastest batch, in milliseconds. */
export type Turn = Pick<Entry, "case" | "side" | "bytes" | "count"> & { best: number };

/**
 * The best time of one run, for each case and side. Whatever disturbs a run only slows it, and a
 * heap that is still growing would weigh most on the sides that allocate most.
 */
export function summarize(turns: Turn[]): Timings {
  const timings: Timings = {};
  for (const { case: name, side, bytes, count, best } of turns) {
    const { times } = timings[name] ??= { bytes, times: {} };
    times[side] = Math.min(times[side] ?? Infinity, best / count);
  }
  return timings;
}

/** Times each turn of `order`. */
export async function timeTurns(order: Entry[]): Promise<Turn[]> {
  const turns: Turn[] = [];
  for (const entry of order) {
    let best = entry.best ?? Infinity;
    for (let i = 0; i < entry.samples && !entry.best; i++) {
      best = Math.min(best, await time(entry.batch));
    }
    turns.push({ ...entry, best });
  }
  return turns;
}
