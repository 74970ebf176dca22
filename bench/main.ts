/** `npm run bench`: runs the rows on each runtime, prints them, and writes the report. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { parseArgs } from "node:util";
import { allRows, selectRows } from "./catalog.ts";
import { cached } from "./harness/folders.ts";
import { startLoopback } from "./harness/loopback.ts";
import { installPeers, measure, NAMES, RUNTIMES } from "./harness/runtimes.ts";
import { describeMachine } from "./report/conditions.ts";
import { describeOutcome } from "./report/console.ts";
import { publish } from "./report/publish.ts";
import type { Measurements } from "./report/run.ts";
import type { ListedRow } from "./row.ts";

const USAGE = `Usage: npm run bench -- [options] [name…]

A name picks the rows whose id contains it. With no name and no option, every row runs, and the
figures in the manual are written anew.

  --deno --bun --node  run only on these
  --quick              only the sides that a target names, fewer rounds, and a tenth of large data
  --only NAME          only the documents whose name contains this
  --rounds N           so many turns for each side: more of them see through more noise
  --update             put the named rows into the last whole run, and write the manual again
  --list               list the rows`;

function refuse(reason: string): never {
  console.error(`${reason}\n\n${USAGE}`);
  process.exit(2);
}

function parseCommandLine() {
  const [flag, text] = [{ type: "boolean" }, { type: "string" }] as const;
  const options = {
    ...{
      deno: flag,
      bun: flag,
      node: flag,
      quick: flag,
      only: text,
      rounds: text,
    },
    ...{ update: flag, list: flag, help: flag },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    refuse((error as Error).message);
  }
}

const { values: flags, positionals: words } = parseCommandLine();
const chosen = RUNTIMES.filter((runtime) => flags[runtime]);
const runtimes = chosen.length > 0 ? chosen : RUNTIMES;
const isQuick = flags.quick === true;
const rounds = flags.rounds === undefined ? undefined : Number(flags.rounds);

/** Measures `rows` into `run`, and calls `onRow` after each. */
async function measureAll(
  rows: ListedRow[],
  run: Measurements,
  onRow?: () => void,
): Promise<void> {
  const { url, close } = await startLoopback();
  const failed: string[] = [];
  for (const row of rows) {
    for (const runtime of runtimes) {
      if (row.runtimes?.includes(runtime) === false) continue;
      const start = performance.now();
      const outcome = await measure(row, runtime, {
        isQuick,
        rounds,
        only: flags.only,
        url,
      });
      const seconds = (performance.now() - start) / 1000;
      console.log(
        describeOutcome(row, NAMES[runtime], outcome, { seconds, isQuick }),
      );
      if (outcome.error !== undefined) {
        failed.push(`${row.id} on ${NAMES[runtime]}`);
      }
      (run.outcomes[row.id] ??= {})[NAMES[runtime]] = outcome;
    }
    onRow?.();
  }
  close();
  console.log(`Took ${Math.round(performance.now() / 1000)} s.`);
  if (failed.length === 0) return;
  console.log(`Failed: ${failed.join(", ")}.`);
  process.exitCode = 1;
}

function beginRun(): Measurements {
  const conditions = describeMachine(runtimes);
  console.log(conditions);
  if (isQuick) {
    console.log(
      "A quick run has a tenth of the large data that its rows name.",
    );
  }
  return {
    conditions,
    runtimes: runtimes.map((one) => NAMES[one]),
    outcomes: {},
    updated: [],
  };
}

if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}
if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) {
  refuse(`--rounds takes a whole number above 0, got "${flags.rounds}".`);
}
if (flags.update && (isQuick || flags.only !== undefined)) {
  refuse("A run with --quick or --only is too rough to be written.");
}
installPeers();
const everyRow = await allRows((file, error) => {
  console.error(`Could not load ${file}: ${error.message}`);
  process.exitCode = 1;
});
for (const word of words) {
  if (selectRows(everyRow, [word]).length === 0) {
    refuse(`No row has "${word}" in its id.`);
  }
}
const rows = selectRows(everyRow, words);
const lastRun = cached("last-run.json");

if (flags.list) {
  for (const { id, title } of rows) console.log(id.padEnd(28) + title);
} else if (flags.update) {
  if (!existsSync(lastRun)) refuse("There is no whole run to update.");
  const run: Measurements = JSON.parse(readFileSync(lastRun, "utf8"));
  const again = words.length > 0 ? rows : [];
  run.updated = [...new Set([...run.updated, ...again.map(({ id }) => id)])];
  await measureAll(
    again,
    run,
    () => writeFileSync(lastRun, JSON.stringify(run)),
  );
  publish({ ...run, rows: everyRow });
} else if (words.length === 0 && Object.keys(flags).length === 0) {
  const run = beginRun();
  await measureAll(
    rows,
    run,
    () => writeFileSync(lastRun, JSON.stringify(run)),
  );
  publish({ ...run, rows });
} else await measureAll(rows, beginRun());
