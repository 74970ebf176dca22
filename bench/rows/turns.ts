/** How long a large job holds up a timer, and what giving way costs. */
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout } from "node:timers/promises";
import { jsonResponse, JsonWriter, parseItems, stringifyStream } from "../../mod.ts";
import { Pace } from "../../src/bytes/turns.ts";
import { count } from "../harness/loopback.ts";
import { median } from "../harness/sampling.ts";
import { checkValue, drainStream, encoder, writingCase } from "../inputs/bytes.ts";
import { parsed, smallRecord, times } from "../inputs/generated.ts";
import { gather, ITEMS_A_BLOCK, itemsAsJson } from "../inputs/repeated.ts";
import { type Case, type CostRow, type Figures, type Row, type Side, SLUICE } from "../row.ts";

const NO_TURNS = "the same with no turns";
const STALL = "longest stall";
const RUNS = 5;

let takesTurns = true;

/** No option turns the pacing off, so the one method that does it is put behind a switch. */
function addSwitch(): void {
  const { spend } = Pace.prototype;
  Pace.prototype.spend = function (work: number) {
    return takesTurns ? spend.call(this, work) : undefined;
  };
}

async function withNoTurns<T>(job: () => T): Promise<Awaited<T>> {
  takesTurns = false;
  try {
    return await job();
  } finally {
    takesTurns = true;
  }
}

function manyRows(): unknown[] {
  const records = parsed(times(1000, (i) => smallRecord(i * 997)));
  return times(500_000, (i) => records[i % 1000]);
}

/** A job that reads 100 MB of items from one buffer, and checks their order and number. */
function readingJob(): { bytes: number; job(): Promise<void> } {
  const input = itemsAsJson(1e8);
  const bytes = gather(input);
  async function job(): Promise<void> {
    let seen = 0;
    for await (const { id } of parseItems<{ id: number }>(bytes, "$[*]")) {
      if (id !== seen++ % ITEMS_A_BLOCK) throw new Error("A wrong item");
    }
    checkValue(seen, input.count * ITEMS_A_BLOCK + 1);
  }
  return { bytes: bytes.length, job };
}

/** The longest wait, in milliseconds, between two ticks of a 1 ms interval while `job` runs. */
async function longestStall(job: () => Promise<void>): Promise<number> {
  let [last, longest] = [performance.now(), 0];
  const tick = (): void => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  const timer = setInterval(tick, 1);
  await job();
  tick();
  clearInterval(timer);
  return longest;
}

async function stalls(job: () => Promise<void>): Promise<Figures> {
  // The collector is given time for the garbage of making the input.
  await setTimeout(100);
  const runs: number[] = [];
  while (runs.length < RUNS) runs.push(await longestStall(job));
  addSwitch();
  return {
    [STALL]: { value: median(runs), unit: "ms" },
    "in the worst run": { value: Math.max(...runs), unit: "ms" },
    "with no turns": {
      value: await withNoTurns(() => longestStall(job)),
      unit: "ms",
    },
  };
}

const { Deno, Bun } = globalThis as unknown as {
  Deno?: {
    serve(options: object, answer: () => Response): { addr: { port: number } };
  };
  Bun?: { serve(options: object): { port: number } };
};

/** Serves `value` by the runtime's own server, until the process ends. Gives the port. */
async function serve(value: unknown): Promise<number> {
  const place = { hostname: "127.0.0.1", port: 0 };
  const answer = (): Response => jsonResponse(value);
  if (Deno) return Deno.serve({ ...place, onListen() {} }, answer).addr.port;
  if (Bun) return Bun.serve({ ...place, fetch: answer }).port;
  const server = createServer(async (_, response) => {
    const json = new JsonWriter(response);
    await json.write(value);
    await json.close();
  }).listen(0, place.hostname);
  await once(server, "listening");
  return (server.address() as AddressInfo).port;
}

const serving: CostRow["sides"][string] = async ({ url }) => {
  const rows = manyRows();
  const expected = { length: 0, crc: 0 };
  count(expected, encoder.encode(JSON.stringify(rows)));
  const port = await serve(rows);
  // A runtime loads its `fetch` on first use, which is no part of the job.
  await (await fetch(url, { method: "POST" })).json();
  return stalls(async () => checkValue(await (await fetch(url + port)).json(), expected));
};

function bothWays(side: Side): Case["sides"] {
  addSwitch();
  return {
    [SLUICE]: side,
    [NO_TURNS]: (emit) => withNoTurns(() => side(emit)),
  };
}

function writingCost(): Case {
  const rows = manyRows();
  const side: Side = (emit) => drainStream(stringifyStream(rows), emit);
  return writingCase(JSON.stringify(rows), bothWays(side));
}

function readingCost(): Case {
  const { bytes, job } = readingJob();
  return {
    bytes,
    sides: bothWays((emit) => job().then(() => emit("checked"))),
    check: (outputs) => checkValue(outputs, ["checked"]),
  };
}

const STALLS = {
  method: "The longest wait between two ticks of a 1 ms interval, the collector's pauses " +
    `included: the median of ${RUNS} runs, and the worst, of which the first is cold. Rows are ` +
    "served by `Deno.serve`, `Bun.serve` or `node:http` to a client in another process. Reading " +
    "is `parseItems` of one buffer.",
  targets: [{ of: STALL, under: 15 }],
};
const COSTS = {
  method: "`stringifyStream` read to its end, and `parseItems` of one buffer, so that neither " +
    "ever waits. For the other side, the count of work that leads to a turn is switched off.",
  comparisons: [{ against: [NO_TURNS], atLeast: 0.97 }],
  rounds: 8,
};

export const rows: Row[] = [
  {
    id: "turns/serve-stall",
    title: "Serve 500,000 rows",
    ...STALLS,
    sides: { serving },
  },
  {
    id: "turns/read-stall",
    title: "Read 100 MB from memory",
    ...STALLS,
    sides: { reading: () => stalls(readingJob().job) },
  },
  {
    id: "turns/write-cost",
    title: "Write 500,000 rows",
    ...COSTS,
    rounds: 20,
    cases: { rows: writingCost },
  },
  {
    id: "turns/read-cost",
    title: "Read 100 MB",
    ...COSTS,
    cases: { items: readingCost },
  },
];
