/** The `sluice` command, as a process of its own. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pipeline } from "node:stream/promises";
import { root, scratchFolder } from "../harness/folders.ts";
import { count } from "../harness/loopback.ts";
import { peakMemoryOf } from "../harness/peak_memory.ts";
import { commandOf, scriptArguments, versionOf } from "../harness/programs.ts";
import { checkBytes, checkValue, decoder, encoder, noise, toBase64 } from "../inputs/bytes.ts";
import { cycled, linesOf, type Tweet, tweets } from "../inputs/records.ts";
import {
  blockItems,
  checkReceipt,
  chunksOf,
  ITEMS_A_BLOCK,
  itemsAsJson,
  type Repeated,
  repeatedArray,
  writeRepeated,
} from "../inputs/repeated.ts";
import { type CostRow, SLUICE } from "../row.ts";

type CostSide = CostRow["sides"][string];

const DUCKDB = "DuckDB";
const DUCKDB_DETECTING = "DuckDB, detecting types";
const PLAIN = "plain stream";

const sluice = (...args: string[]): string[] =>
  scriptArguments(join(root, "bin", "sluice.js"), ...args);

/** A program, or this runtime where it has no `name`, and its arguments for a file of lines. */
interface Program {
  name?: string;
  args(file: string): string[];
}

/** Throws unless a side's `output` is right for `records`, so many times over. */
type Check = (output: string, records: Tweet[], repeats: number, side: string) => void;

/** Each program runs at most so many times. No new run begins after so many milliseconds. */
const RUNS = 5;
const BUDGET = 2000;

/** The sides of a row that times programs on 200 MB of tweets as JSON Lines. */
function timedPrograms(
  programs: Record<string, Program>,
  check: Check,
): Pick<CostRow, "sides" | "common" | "needsBuild"> {
  const timed = (side: string, { name, args }: Program): CostSide => ({ isQuick }) => {
    if (name && !versionOf(name)) return Promise.resolve();
    const records = tweets();
    const block = linesOf(records);
    const count = Math.round((isQuick ? 20e6 : 200e6) / block.length);
    const file = join(scratchFolder(), "tweets.jsonl");
    writeRepeated(file, { head: "", block, count, tail: "" });
    const [command, list] = [name ? commandOf(name) : process.execPath, args(file)];
    // A file takes the output, so that no program waits for this process to read a pipe.
    const outputFile = `${file}.out`;
    let best = Infinity;
    for (let runs = 0, spent = 0; runs < RUNS && spent < BUDGET; runs++) {
      const output = openSync(outputFile, "w");
      const start = performance.now();
      execFileSync(command, list, { stdio: ["ignore", output, "inherit"] });
      const elapsed = performance.now() - start;
      closeSync(output);
      [best, spent] = [Math.min(best, elapsed), spent + elapsed];
      if (runs === 0) check(readFileSync(outputFile, "utf8"), records, count, side);
    }
    return Promise.resolve({ [side]: { value: best, unit: "ms" } });
  };
  const entries = Object.entries(programs);
  return {
    sides: Object.fromEntries(entries.map(([side, program]) => [side, timed(side, program)])),
    common: entries.filter(([, { name }]) => name).map(([side]) => side),
    needsBuild: true,
  };
}

const jqLike = (name: string, ...args: string[]): Program => ({
  name,
  args: (file) => [...args, file],
});

/** DuckDB, printing the rows of a query with tabs between columns. `FILE` stands for the file. */
const duckdb = (query: string): Program => ({
  name: "duckdb",
  args: (file) => [
    ...["-noheader", "-list", "-separator", "\t", "-c"],
    "SET autoinstall_known_extensions = false; " +
    query.replace("FILE", () => `'${file.replaceAll("'", "''")}'`),
  ],
});

/** Checks an output that has one line for each record. */
const eachLine =
  (line: (tweet: Tweet) => string, heading: string = ""): Check =>
  (output, records, repeats, side) => {
    const lines = records.map((tweet) => `${line(tweet)}\n`).join("").repeat(repeats);
    checkBytes([encoder.encode(output)], encoder.encode((side === SLUICE ? heading : "") + lines));
  };

/** The number of followers that a tenth of the tweets' authors reach. */
function manyFollowers(): number {
  const counts = tweets().map(({ user }) => user.followers_count).sort((a, b) => a - b);
  return counts[counts.length * 0.9]!;
}

const checkPopular: Check = (output, records, repeats) => {
  const least = manyFollowers();
  const kept = records.filter(({ user }) => user.followers_count >= least);
  checkValue(kept.length, records.length / 10);
  checkValue(output.trimEnd().split("\n").map((line) => JSON.parse(line)), cycled(kept, repeats));
};

const TIMING = "The file is in the system's cache, and the output goes to a file. The time is " +
  "from start to exit: the best of five runs, or of as many as begin in two seconds. DuckDB has " +
  "every core.";

const COLUMNS = ["id_str", "user.screen_name", "user.followers_count"];

/** Sends `input` through this runtime with `args`, and gives its peak of memory, in MB. */
async function peakOf(
  args: string[],
  input: Repeated,
  onOutput: (chunk: Uint8Array) => void,
): Promise<number | undefined> {
  const child = spawn(process.execPath, args, {
    stdio: ["pipe", "pipe", "inherit"],
  });
  let peak: number | undefined;
  const timer = setInterval(() => peak = peakMemoryOf(child.pid!) ?? peak, 10);
  child.on("exit", () => clearInterval(timer)).stdout.on("data", onOutput);
  const [[status]] = await Promise.all([
    once(child, "close"),
    pipeline(chunksOf(input), child.stdin),
  ]);
  checkValue(status, 0);
  return peak;
}

function peakSide(
  name: string,
  job: (input: Repeated) => Promise<number | undefined>,
) {
  const run: CostSide = async ({ isQuick }) => {
    const value = await job(itemsAsJson(isQuick ? 2e8 : 2e9));
    return value === undefined ? {} : { [name]: { value, unit: "MB" } };
  };
  return { [name]: run };
}

/** The peak of a job whose output must be `expected`. */
async function copying(args: string[], input: Repeated, expected: Repeated) {
  const receipt = { length: 0, crc: 0 };
  const peak = await peakOf(args, input, (chunk) => count(receipt, chunk));
  checkReceipt(receipt, expected);
  return peak;
}

function get(input: Repeated): Promise<number | undefined> {
  const block = encoder.encode(
    blockItems().map(({ id }) => `${id}\n`).join(""),
  );
  return copying(sluice("get", "$[*].id"), input, {
    ...input,
    head: "",
    block,
    tail: "0\n",
  });
}

function rewrite(input: Repeated): Promise<number | undefined> {
  const kept = repeatedArray(
    blockItems().map(({ email: _, ...rest }) => rest),
    input.count,
  );
  return copying(sluice("rewrite", "--omit", "$[*].email"), input, kept);
}

async function shape(input: Repeated): Promise<number | undefined> {
  let text = "";
  const peak = await peakOf(
    sluice("shape"),
    input,
    (chunk) => text += decoder.decode(chunk),
  );
  const counts = text.trimEnd().split("\n").map((line) => line.split("\t"))
    .map(([path, , count]) => [path, Number(count)]);
  const items = input.count * ITEMS_A_BLOCK;
  const members = Object.keys(blockItems()[0]!)
    .map((key) => [`$[*].${key}`, key === "id" ? items + 1 : items]);
  checkValue(counts, [["$", 1], ["$[*]", items + 1], ...members]);
  return peak;
}

/** The peak of a script that copies its input to its output. */
function copyingBy(
  source: string,
  input: Repeated,
): Promise<number | undefined> {
  const script = join(scratchFolder(), "copy.mjs");
  writeFileSync(script, source);
  return copying(scriptArguments(script), input, input);
}

const PLAIN_COPY = process.versions.deno
  ? `for await (const chunk of Deno.stdin.readable) {
      for (let at = 0; at < chunk.length;) at += await Deno.stdout.write(chunk.subarray(at));
    }`
  : "process.stdin.pipe(process.stdout);";

const pipeTo = async (input: Repeated): Promise<number | undefined> =>
  process.versions.deno
    ? await copyingBy(
      "await Deno.stdin.readable.pipeTo(Deno.stdout.writable);",
      input,
    )
    : undefined;

/** The peak of putting a file as large as `input` into a small document, as base64. */
function setBase64(input: Repeated): Promise<number | undefined> {
  const block = noise(3 * 2 ** 18);
  const count = Math.ceil(input.count * input.block.length / block.length);
  const file = join(scratchFolder(), "scan.bin");
  writeRepeated(file, { head: "", block, count, tail: "" });
  return copying(
    sluice("rewrite", "--set-base64", `$.data=${file}`),
    { head: '{"data":null}', block, count: 0, tail: "" },
    { head: '{"data":"', block: encoder.encode(toBase64(block)), count, tail: '"}' },
  );
}

export const rows: CostRow[] = [
  {
    id: "command/get",
    title: "`sluice get`: one field of 200 MB of tweets as JSON Lines",
    method: `Each program prints \`user.screen_name\` of each line. ${TIMING} It is told the one ` +
      "column's type, and is also shown when it detects the types itself.",
    ...timedPrograms({
      [SLUICE]: { args: (file) => sluice("get", "--raw", "$.user.screen_name", file) },
      jq: jqLike("jq", "-r", ".user.screen_name"),
      jaq: jqLike("jaq", "-r", ".user.screen_name"),
      gojq: jqLike("gojq", "-r", ".user.screen_name"),
      [DUCKDB]: duckdb(
        "SELECT t.user.screen_name FROM read_ndjson(FILE, " +
          "columns = {user: 'STRUCT(screen_name VARCHAR)'}) t",
      ),
      [DUCKDB_DETECTING]: duckdb("SELECT t.user.screen_name FROM read_ndjson(FILE) t"),
    }, eachLine(({ user }) => user.screen_name)),
    targets: [
      { of: SLUICE, against: "jq", timesFaster: 5 },
      { of: SLUICE, against: "jaq", timesFaster: 3 },
      { of: SLUICE, against: DUCKDB, timesFaster: 1 },
      { of: SLUICE, against: DUCKDB_DETECTING, timesFaster: 1 },
      { of: SLUICE, against: "gojq", timesFaster: 5 },
    ],
  },
  {
    id: "command/where",
    title: "`sluice get --where`: keep a tenth of 200 MB of lines",
    method: "Each program prints the whole of each tweet whose `user.followers_count` reaches a " +
      `bound. ${TIMING} It reads the lines as JSON text, and so need not write them again.`,
    ...timedPrograms({
      [SLUICE]: {
        args: (file) =>
          sluice("get", "$", "--where", `@.user.followers_count >= ${manyFollowers()}`, file),
      },
      jaq: jqLike("jaq", "-c", `select(.user.followers_count >= ${manyFollowers()})`),
      [DUCKDB]: duckdb(
        "SELECT json FROM read_ndjson_objects(FILE) " +
          `WHERE (json->>'$.user.followers_count')::BIGINT >= ${manyFollowers()}`,
      ),
    }, checkPopular),
    targets: [
      { of: SLUICE, against: "jaq", timesFaster: 3 },
      { of: SLUICE, against: DUCKDB, timesFaster: 1 },
    ],
  },
  {
    id: "command/tsv",
    title: "`sluice get --tsv`: three fields of 200 MB of lines",
    method: `Each program prints \`${COLUMNS.join("`, `")}\` of each tweet. ${TIMING} It is told ` +
      "the columns' types.",
    ...timedPrograms(
      {
        [SLUICE]: { args: (file) => sluice("get", "$", "--tsv", COLUMNS.join(), file) },
        jaq: jqLike("jaq", "-r", `[${COLUMNS.map((column) => `.${column}`)}] | @tsv`),
        [DUCKDB]: duckdb(
          `SELECT ${COLUMNS.map((column) => `t.${column}`)} FROM read_ndjson(FILE, columns = ` +
            "{id_str: 'VARCHAR', user: 'STRUCT(screen_name VARCHAR, followers_count BIGINT)'}) t",
        ),
      },
      eachLine(
        ({ id_str, user }) => [id_str, user.screen_name, user.followers_count].join("\t"),
        `${COLUMNS.join("\t")}\n`,
      ),
    ),
    targets: [
      { of: SLUICE, against: "jaq", timesFaster: 3 },
      { of: SLUICE, against: DUCKDB, timesFaster: 1 },
    ],
  },
  {
    id: "command/memory",
    title: "Peak memory of the command on 2 GB",
    method: "An array of 650-byte items goes from standard input to standard output: " +
      "`get '$[*].id'`, `rewrite --omit '$[*].email'` and `shape`. " +
      "`rewrite --set-base64` puts a file of 2 GB into a small document. The plain stream is a script " +
      "that passes each chunk on. Deno's `pipeTo` between the two, which gives the script no " +
      "chunk, is shown too. The peak is read from outside, which needs Linux.",
    needsBuild: true,
    sides: {
      ...peakSide("get", get),
      ...peakSide("rewrite", rewrite),
      ...peakSide("shape", shape),
      ...peakSide("set-base64", setBase64),
      ...peakSide(PLAIN, (input) => copyingBy(PLAIN_COPY, input)),
      ...peakSide("Deno's pipeTo", pipeTo),
    },
    targets: ["get", "rewrite", "shape", "set-base64"].map((of) => ({
      of,
      against: PLAIN,
      within: 32,
    })),
  },
];
