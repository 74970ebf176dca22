/** The `sluice` command, as a process of its own. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pipeline } from "node:stream/promises";
import { root, scratchFolder } from "../harness/folders.ts";
import { count } from "../harness/loopback.ts";
import { peakMemoryOf } from "../harness/peak_memory.ts";
import { commandOf, versionOf } from "../harness/programs.ts";
import { checkBytes, checkValue, decoder, encoder } from "../inputs/bytes.ts";
import { linesOf, tweets } from "../inputs/records.ts";
import {
  blockItems,
  checkReceipt,
  chunksOf,
  ITEMS_A_BLOCK,
  itemsAsJson,
  type Repeated,
  repeatedArray,
} from "../inputs/repeated.ts";
import { type CostRow, SLUICE } from "../row.ts";

type CostSide = CostRow["sides"][string];

const DUCKDB = "DuckDB";
const DUCKDB_DETECTING = "DuckDB, detecting types";
const PLAIN = "plain stream";

/** The arguments with which this runtime runs `script`. */
const running = (script: string, ...args: string[]): string[] =>
  process.versions.deno ? ["run", "-A", script, ...args] : [script, ...args];

const sluice = (...args: string[]): string[] => running(join(root, "bin", "sluice.js"), ...args);

/** Times a program that prints the name of each tweet's author. */
function timing(
  side: string,
  program: string | undefined,
  argsOf: (file: string) => string[],
) {
  const run: CostSide = ({ isQuick }) => {
    if (program && !versionOf(program)) return Promise.resolve();
    const records = tweets();
    const block = linesOf(records);
    const repeats = Math.round((isQuick ? 18.7e6 : 187e6) / block.length);
    const file = join(scratchFolder(), "tweets.jsonl");
    for (let i = 0; i < repeats; i++) appendFileSync(file, block);
    const names = records.map(({ user }) => `${user.screen_name}\n`).join("")
      .repeat(repeats);
    const command = program ? commandOf(program) : process.execPath;
    let best = Infinity;
    for (let runs = 0, spent = 0; runs < 5 && spent < 5000; runs++) {
      const start = performance.now();
      const output = execFileSync(command, argsOf(file), {
        maxBuffer: 2 ** 28,
      });
      const elapsed = performance.now() - start;
      [best, spent] = [Math.min(best, elapsed), spent + elapsed];
      checkBytes([output], encoder.encode(names));
    }
    return Promise.resolve({ [side]: { value: best, unit: "ms" } });
  };
  return { [side]: run };
}

const jq = (file: string): string[] => ["-r", ".user.screen_name", file];

const duckdb = (options: string) => (file: string): string[] => [
  ...["-noheader", "-list", "-c"],
  "SET autoinstall_known_extensions = false; " +
  `SELECT t.user.screen_name FROM read_ndjson('${file.replaceAll("'", "''")}'${options}) t`,
];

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
  return copying(running(script), input, input);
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

export const rows: CostRow[] = [
  {
    id: "command/get",
    title: "`sluice get`: one field of 187 MB of tweets as JSON Lines",
    method: "Each program prints `user.screen_name` of each line of a file in the system's " +
      "cache. The time is from start to exit: the best of five runs, or of as many as begin in " +
      "five seconds. DuckDB has every core, and is told the one column's type; it is also shown " +
      "when it detects the types itself.",
    needsBuild: true,
    sides: {
      ...timing(
        SLUICE,
        undefined,
        (file) => sluice("get", "--raw", "$.user.screen_name", file),
      ),
      ...timing("jq", "jq", jq),
      ...timing("gojq", "gojq", jq),
      ...timing(
        DUCKDB,
        "duckdb",
        duckdb(", columns = {user: 'STRUCT(screen_name VARCHAR)'}"),
      ),
      ...timing(DUCKDB_DETECTING, "duckdb", duckdb("")),
    },
    common: ["jq", "gojq", DUCKDB, DUCKDB_DETECTING],
    targets: [
      { of: SLUICE, against: "jq", timesFaster: 5 },
      { of: SLUICE, against: DUCKDB, timesFaster: 1 },
      { of: SLUICE, against: DUCKDB_DETECTING, timesFaster: 1 },
      { of: SLUICE, against: "gojq", timesFaster: 5 },
    ],
  },
  {
    id: "command/memory",
    title: "Peak memory of the command on 2 GB",
    method: "An array of 650-byte items goes from standard input to standard output: " +
      "`get '$[*].id'`, `rewrite --omit '$[*].email'` and `shape`. The plain stream is a script " +
      "that passes each chunk on. Deno's `pipeTo` between the two, which gives the script no " +
      "chunk, is shown too. The peak is read from outside, which needs Linux.",
    needsBuild: true,
    sides: {
      ...peakSide("get", get),
      ...peakSide("rewrite", rewrite),
      ...peakSide("shape", shape),
      ...peakSide(PLAIN, (input) => copyingBy(PLAIN_COPY, input)),
      ...peakSide("Deno's pipeTo", pipeTo),
    },
    targets: ["get", "rewrite", "shape"].map((of) => ({
      of,
      against: PLAIN,
      within: 32,
    })),
  },
];
