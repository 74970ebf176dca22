/** `npm run bench`: runs the rows on each runtime, prints them, and writes the report. */
import process from "node:process";
import { parseArgs } from "node:util";
import { selectRows } from "./catalog.ts";
import { corpusFolder, NO_CORPUS } from "./documents.ts";
import { describeOutcome, HEADING } from "./report/console.ts";
import { installPeers, measure, RUNTIMES } from "./runtimes.ts";

const flag = { type: "boolean" } as const;
const { values: flags, positionals: words } = parseArgs({
  options: { deno: flag, bun: flag, node: flag, quick: flag, portable: flag },
  allowPositionals: true,
});
installPeers();
const chosen = RUNTIMES.filter((runtime) => flags[runtime]);
const isQuick = flags.quick ?? false;
if (!corpusFolder) console.log(NO_CORPUS);
console.log(HEADING);
for (const row of await selectRows(words)) {
  for (const runtime of chosen.length > 0 ? chosen : RUNTIMES) {
    const withPortable = !isQuick || flags.portable === true;
    const outcome = await measure(row, runtime, {
      isQuick,
      url: "",
      withPortable,
    });
    console.log(describeOutcome(row, runtime, outcome));
    if (outcome.error !== undefined) process.exitCode = 1;
  }
}
