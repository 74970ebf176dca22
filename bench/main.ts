/** The `bench` task: runs the rows on each runtime, prints them, and may write the report. */
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { chosenRuntimes } from "../tools/chosen_runtimes.ts";
import { allRows, selectRows } from "./catalog.ts";
import { cached } from "./harness/folders.ts";
import { startLoopback } from "./harness/loopback.ts";
import { measure, NAMES, RUNTIMES } from "./harness/runtimes.ts";
import { compareLogs } from "./report/compare.ts";
import { describeMachine } from "./report/conditions.ts";
import { describeOutcome } from "./report/console.ts";
import { publish } from "./report/publish.ts";
import type { Measurements } from "./report/run.ts";
import { HEADLINE_ROWS } from "./report/summary.ts";
import type { ListedRow } from "./row.ts";

const USAGE = `Usage: deno task bench [options] [name…]
       bun run bench [options] [name…]
       npm run bench -- [options] [name…]

A name picks the rows whose id contains it. With no name, every row runs. Deno and Bun measure only
themselves unless a runtime is named, and npm measures all three.

  --deno --bun --node  run on these
  --quick              only the sides that a target names, fewer rounds, and a tenth of large data
  --only NAME          only the documents whose name contains this
  --rounds N           time each side N times: more rounds see through more noise
  --against LOG        afterwards, compare with an earlier run whose output was saved in LOG
  --list               list the rows

  --write              run every row on Deno and Bun and the README's rows on Node, and write the
                       figures into the manual
  --write name…        measure the named rows again, and put them into the last such run
  --write --resume     measure only what the last such run lacks or failed at

  --compare OLD NEW    measure nothing, and compare the saved output of two runs`;

function refuse(reason: string): never {
  console.error(`${reason}\n\n${USAGE}`);
  process.exit(2);
}

function parseCommandLine() {
  const [flag, text] = [{ type: "boolean" }, { type: "string" }] as const;
  const options = {
    ...{ deno: flag, bun: flag, node: flag, quick: flag, only: text, rounds: text },
    ...{ against: text, list: flag, write: flag, resume: flag, compare: flag, help: flag },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    refuse((error as Error).message);
  }
}

function readLog(path: string): string {
  try {
    return readFileSync(resolve(process.env.INIT_CWD ?? ".", path), "utf8");
  } catch (error) {
    refuse((error as Error).message);
  }
}

const { values: flags, positionals: words } = parseCommandLine();
const runtimes = chosenRuntimes(process.argv.slice(2));
const isQuick = flags.quick === true;
const rounds = flags.rounds === undefined ? undefined : Number(flags.rounds);
const LAST_RUN = cached("last-run.json");

function beginRun(): Measurements {
  const conditions = describeMachine(runtimes);
  console.log(conditions);
  if (isQuick) console.log("A quick run has a tenth of the large data that its rows name.");
  return { conditions, runtimes: runtimes.map((one) => NAMES[one]), outcomes: {}, updated: [] };
}

function lastRun(): Measurements {
  if (!existsSync(LAST_RUN)) refuse("There is no earlier run with --write.");
  return JSON.parse(readFileSync(LAST_RUN, "utf8"));
}

/** Saves by renaming, so that an interruption leaves the previous state whole. */
function save(run: Measurements): void {
  writeFileSync(`${LAST_RUN}.new`, JSON.stringify(run));
  renameSync(`${LAST_RUN}.new`, LAST_RUN);
}

/** Measures `rows` into `run`, and returns what it printed. A row that fails stops no other. */
async function measureAll(rows: ListedRow[], run: Measurements): Promise<string> {
  const { url, close } = await startLoopback();
  const printed: string[] = [];
  const failed: string[] = [];
  for (const row of rows) {
    for (const runtime of runtimes) {
      const name = NAMES[runtime];
      const earlier = run.outcomes[row.id]?.[name];
      if (row.runtimes?.includes(runtime) === false) continue;
      // Every row on all three runtimes would take about half an hour.
      const isWholeReport = flags.write && words.length === 0;
      if (isWholeReport && runtime === "node" && !HEADLINE_ROWS.includes(row.id)) continue;
      if (flags.resume && earlier && earlier.error === undefined) continue;
      const start = performance.now();
      const outcome = await measure(row, runtime, { isQuick, rounds, only: flags.only, url });
      const seconds = (performance.now() - start) / 1000;
      printed.push(describeOutcome(row, name, outcome, { seconds, isQuick }));
      console.log(printed.at(-1));
      if (outcome.error !== undefined) failed.push(`${row.id} on ${name}`);
      (run.outcomes[row.id] ??= {})[name] = outcome;
      const isLater = flags.resume || words.length > 0;
      if (isLater && !run.updated.includes(row.id)) run.updated.push(row.id);
      if (flags.write) save(run);
    }
  }
  close();
  console.log(`Took ${Math.round(performance.now() / 1000)} s.`);
  if (failed.length > 0) {
    console.log(`Failed: ${failed.join(", ")}.`);
    process.exitCode = 1;
  }
  return printed.join("\n");
}

if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}
if (flags.compare) {
  if (words.length !== 2) refuse("--compare takes two files.");
  console.log(compareLogs(readLog(words[0]!), readLog(words[1]!)));
  process.exit(0);
}
if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) {
  refuse(`--rounds takes a whole number above 0, got "${flags.rounds}".`);
}
if (flags.resume && !flags.write) refuse("--resume needs --write.");
if (flags.write && (isQuick || flags.only !== undefined)) {
  refuse("A run with --quick or --only is too rough to be written.");
}
const isNewReport = flags.write && !flags.resume && words.length === 0;
if (isNewReport && runtimes.length < RUNTIMES.length) refuse("The manual needs every runtime.");
const earlierLog = flags.against === undefined ? undefined : readLog(flags.against);

const everyRow = await allRows((file, error) => {
  console.error(`Could not load ${file}: ${error.message}`);
  process.exitCode = 1;
});
for (const word of words) {
  if (selectRows(everyRow, [word]).length === 0) refuse(`No row has "${word}" in its id.`);
}
const rows = selectRows(everyRow, words);

if (flags.list) {
  for (const { id, title } of rows) console.log(id.padEnd(32) + title);
} else {
  const run = flags.write && !isNewReport ? lastRun() : beginRun();
  const log = await measureAll(rows, run);
  if (earlierLog !== undefined) console.log(compareLogs(earlierLog, log));
  if (flags.write) publish({ ...run, rows: everyRow });
}
