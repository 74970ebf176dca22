/** `npm run bench`: runs the rows on each runtime, prints them, and writes the report. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { corpusFolder, NO_CORPUS } from "./documents.ts";
import { describeOutcome, HEADING } from "./report/console.ts";
import { describeConditions, publish } from "./report/publish.ts";
import type { Run } from "./report/run.ts";
import { isSpeedRow, type Row } from "./row.ts";
import { installPeers, measure, modules, NAMES, RUNTIMES } from "./runtimes.ts";
import { startSlowServer } from "./slow_server.ts";

const USAGE = `Usage: npm run bench -- [options] [name…]

A name picks the rows whose id contains it. The scaling rows run only for a name that starts with
"scaling". A run of everything, or of "scaling" alone, writes its sections of docs/performance.md.

  --deno --bun --node  run only on these
  --quick              fewer samples, a tenth of the data for memory, and no portable path
  --portable           keep the portable path in a quick run
  --write              write the sections of a filtered run too, with just its rows
  --rewrite            write the last written run again, without measuring
  --list               list the rows`;

const LAST_RUN = join(modules, ".last-run.json");

function refuse(reason: string): never {
  console.error(`${reason}\n\n${USAGE}`);
  process.exit(2);
}

function parseCommandLine(): {
  flags: Record<string, unknown>;
  words: string[];
} {
  const names = [...RUNTIMES, "quick", "portable", "write", "rewrite", "list", "help"];
  const options = Object.fromEntries(names.map((name) => [name, { type: "boolean" } as const]));
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    return { flags: values, words: positionals };
  } catch (error) {
    refuse((error as Error).message);
  }
}

const { flags, words } = parseCommandLine();
const chosen = RUNTIMES.filter((runtime) => flags[runtime]);

async function measureAll(rows: Row[]): Promise<Run> {
  const runtimes = chosen.length > 0 ? chosen : RUNTIMES;
  const run: Run = {
    command: ["npm run bench", process.argv.slice(2).join(" ")].filter(Boolean)
      .join(" -- "),
    conditions: describeConditions(runtimes),
    results: [],
  };
  const isQuick = flags.quick === true;
  const withPortable = !isQuick || flags.portable === true;
  console.log(run.conditions);
  if (!corpusFolder) console.log(NO_CORPUS);
  if (isQuick && rows.some(({ id }) => id.startsWith("memory/"))) {
    console.log("The memory rows run on a tenth of the sizes that they name, so trust no verdict.");
  }
  if (rows.some(isSpeedRow)) console.log(HEADING);
  for (const row of rows) {
    const server = !isSpeedRow(row) && row.needsServer ? await startSlowServer() : undefined;
    for (const runtime of runtimes) {
      const outcome = await measure(row, runtime, {
        isQuick,
        withPortable,
        url: server?.url ?? "",
      });
      console.log(describeOutcome(row, runtime, outcome));
      if (outcome.error !== undefined) process.exitCode = 1;
      run.results.push({ row, runtime: NAMES[runtime], outcome });
    }
    server?.close();
  }
  console.log(`Took ${Math.round(performance.now() / 1000)} s.`);
  return run;
}

if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}
if (flags.write && flags.quick) {
  refuse("A quick run is too rough to be written.");
}
installPeers();
// The path is not a literal, or Deno would look for the peers before they are installed.
const { findRow, selectRows }: typeof import("./catalog.ts") = await import(
  import.meta.resolve("./catalog.ts")
);
for (const word of words) {
  if ((await selectRows([word])).length === 0) {
    refuse(`No row has "${word}" in its id.`);
  }
}
const rows = await selectRows(words);

if (flags.list) {
  for (const { id, title } of rows) console.log(id.padEnd(28) + title);
} else if (flags.rewrite) {
  const run: Run = JSON.parse(readFileSync(LAST_RUN, "utf8"));
  for (const result of run.results) result.row = await findRow(result.row.id);
  console.log(`Wrote ${publish(run).join(" and ")}.`);
} else {
  const run = await measureAll(rows);
  const isWhole = !flags.quick && chosen.length === 0 &&
    ["", "scaling"].includes(words.join());
  if (isWhole || flags.write) {
    writeFileSync(LAST_RUN, JSON.stringify(run));
    console.log(`Wrote ${publish(run).join(" and ")}.`);
  }
}
