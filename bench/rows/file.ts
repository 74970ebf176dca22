/** Jobs on a 200 MB file, each in a new process with default flags, beside buffering the file. */
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { root, scratchFolder } from "../harness/folders.ts";
import { scriptArguments } from "../harness/programs.ts";
import { checkValue, encoder, seeded } from "../inputs/bytes.ts";
import { prose, smallRecord, times } from "../inputs/generated.ts";
import { tweets } from "../inputs/records.ts";
import { checkFile, type Repeated, writeRepeated } from "../inputs/repeated.ts";
import { type CostRow, type Figures, SLUICE } from "../row.ts";

const SIZE = 200e6;
const PROGRAM = join(root, "bench", "programs", "file_job.js");

/** Each way runs at most so many times. No new round begins after so many milliseconds. */
const ROUNDS = 3;
const BUDGET = 3500;

type Item = { user: { name: string } };
type JobName = "items" | "pick" | "rewrite" | "write";

const DOCUMENTS = {
  tweets: () => tweets() as unknown as Item[],
  /** ASCII only, so the whole text is a one-byte string: the best case for the built-in calls. */
  records(): Item[] {
    const random = seeded(11);
    return times(10_000, (id) => ({
      id: Math.floor(random() * 1e9),
      user: smallRecord(id),
      tags: times(id % 4, () => prose(1, random).trim()),
      note: prose(16, random),
    }));
  },
};

/** The text of an array that holds `items`, so many times over. */
function arrayOf(items: unknown[], repeats: number): Repeated {
  const text = JSON.stringify(items).slice(1, -1);
  return { head: "[", block: encoder.encode(`${text},`), count: repeats - 1, tail: `${text}]` };
}

/** Throws unless the job saw, or wrote to `output`, what `items` so many times over must give. */
function check(job: JobName, items: Item[], repeats: number, seen: unknown, output: string): void {
  if (job === "write") return checkFile(output, arrayOf(items, repeats));
  if (job === "rewrite") {
    const kept = items.map((item) => ({ ...item, user: { ...item.user, name: undefined } }));
    return checkFile(output, arrayOf(kept, repeats));
  }
  const last = items.at(-1)!;
  checkValue(seen, {
    count: items.length * repeats,
    nameLengths: items.reduce((sum, { user }) => sum + user.name.length, 0) * repeats,
    last: job === "pick" ? { user: { name: last.user.name } } : last,
  });
}

function measure(job: JobName, items: Item[], size: number, builtIn: string): Figures {
  const repeats = Math.round(size / arrayOf(items, 1).block.length);
  const folder = scratchFolder();
  const [input, output] = [join(folder, "input.json"), join(folder, "output.json")];
  if (job === "write") writeFileSync(input, JSON.stringify(items));
  else writeRepeated(input, arrayOf(items, repeats));

  const figures: Figures = {};
  for (let round = 0, spent = 0; round < ROUNDS && (round < 2 || spent < BUDGET); round++) {
    for (const [name, way] of [[SLUICE, "sluice"], [builtIn, "buffered"]] as const) {
      const args = scriptArguments(PROGRAM, job, way, input, output, String(repeats));
      const start = performance.now();
      const answer = execFileSync(process.execPath, args, { encoding: "utf8" });
      const elapsed = performance.now() - start;
      const { seen, peak } = JSON.parse(answer);
      check(job, items, repeats, seen, output);
      rmSync(output, { force: true });
      spent += elapsed;
      figures[name] = { value: Math.min(elapsed, figures[name]?.value ?? Infinity), unit: "ms" };
      const highest = Math.max(peak, figures[`${name}, peak`]?.value ?? 0);
      figures[`${name}, peak`] = { value: highest, unit: "MB" };
    }
  }
  return figures;
}

const JOBS: Record<JobName, { title: string; builtIn: string; timesFaster: number }> = {
  items: { title: "Read every item of", builtIn: "JSON.parse", timesFaster: 1.1 },
  pick: { title: "Pick one field of each item of", builtIn: "JSON.parse", timesFaster: 2 },
  rewrite: { title: "Omit one field from", builtIn: "parse and stringify", timesFaster: 2 },
  write: { title: "Write", builtIn: "JSON.stringify", timesFaster: 1 },
};

function fileRow(job: JobName, document: keyof typeof DOCUMENTS): CostRow {
  const { title, builtIn, timesFaster } = JOBS[job];
  return {
    id: `file/${job}-${document}`,
    title: `${title} 200 MB of ${document}`,
    method: "`bench/programs/file_job.js` runs in a new process with default flags, and is timed " +
      "from start to exit. Sluice is imported from its build and uses `localFile`. The other side " +
      "reads or writes the whole file in one call of the runtime's own. The file is an array in " +
      "the system's cache: 100 tweets of about 4.7 kB, or 10,000 ASCII records of about 240 " +
      "bytes, repeated. The time is the best of two or three runs, and the peak is the highest.",
    needsBuild: true,
    sides: {
      both: ({ isQuick }) =>
        Promise.resolve(measure(job, DOCUMENTS[document](), isQuick ? SIZE / 10 : SIZE, builtIn)),
    },
    targets: [{ of: SLUICE, against: builtIn, timesFaster }],
  };
}

export const rows: CostRow[] = [
  fileRow("items", "tweets"),
  fileRow("items", "records"),
  fileRow("pick", "tweets"),
  fileRow("rewrite", "tweets"),
  fileRow("write", "tweets"),
  fileRow("write", "records"),
];
