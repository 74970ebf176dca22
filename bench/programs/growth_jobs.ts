/** Queries and inputs whose cost could grow faster than their size. Each job checks its result. */
import { crc32 } from "node:zlib";
import { LimitError, parseItems, rewriteStream } from "../../mod.ts";
import { checkValue, encoder, seeded } from "../inputs/bytes.ts";
import { times } from "../inputs/generated.ts";

/** Prepares a job at `scale` times its size. Only the function that it returns is timed. */
type Prepare = (scale: number) => () => Promise<void>;

/** A text that is too long to hold: `head`, then `block` so many times, then `tail`. */
type Text = [head: string, block: string, count: number, tail: string];

function chunksOf([head, block, count, tail]: Text): Uint8Array[] {
  const bytes = encoder.encode(block);
  return [encoder.encode(head), ...times(count, () => bytes), encoder.encode(tail)];
}

function rewriting(input: Text, output: Text, options: Parameters<typeof rewriteStream>[1]) {
  const chunks = chunksOf(input);
  const expected = chunksOf(output).reduce(
    (sum, bytes) => bytes.length ? crc32(bytes, sum) : sum,
    0,
  );
  return async (): Promise<void> => {
    let sum = 0;
    for await (const bytes of rewriteStream(chunks, options)) sum = crc32(bytes, sum);
    checkValue(sum, expected);
  };
}

/** Omits paths from `{"rows":[…]}` of about `size` bytes, which turns `rows` into `kept`. */
function omitting(omit: string[], size: number, rows: unknown[], kept: unknown[]) {
  const [block, keptBlock] = [rows, kept].map((all) => JSON.stringify(all).slice(1, -1) + ",");
  const count = Math.ceil(size / block!.length);
  const document = (block: string): Text => ['{"rows":[', block, count, "0]}"];
  return rewriting(document(block!), document(keptBlock!), { omit });
}

const fields = (count: number, step: number): Record<string, number> =>
  Object.fromEntries(times(count / step, (i) => [`f${i * step}`, i * step]));

const descendantRules: Prepare = (scale) => {
  const count = 1000 * scale;
  const text = JSON.stringify({ ...fields(count, 1), kept: 1 });
  const omit = times(count, (i) => `$..f${i}`);
  return rewriting([text, "", 0, ""], ['{"kept":1}', "", 0, ""], { omit });
};

const nameRules: Prepare = (scale) => {
  const count = 2000 * scale;
  const omit = times(count, (i) => `$.rows[*].f${2 * i + 1}`);
  return omitting(omit, 2e6 * scale, [fields(2 * count, 1)], [fields(2 * count, 2)]);
};

const indexRules: Prepare = (scale) => {
  const count = 2000 * scale;
  const omit = times(count, (i) => `$.rows[*][${2 * i + 1}]`);
  return omitting(omit, 2e6 * scale, [times(2 * count, (i) => i)], [times(count, (i) => 2 * i)]);
};

/** Each row nests eight of the forty names, so nearly every row reaches states of its own. */
const nestedRules: Prepare = (scale) => {
  const random = seeded(40);
  const chains = times(20_000, () => times(8, () => `p${Math.floor(random() * 40)}`));
  const rows = (inner: object): unknown[] =>
    chains.map((names) => names.reduce((value, name) => ({ [name]: value }), inner));
  const omit = times(40, (i) => `$..p${i}..pin`);
  return omitting(omit, 1.5e6 * scale, rows({ id: 1, pin: 1234 }), rows({ id: 1 }));
};

const filterRules: Prepare = (scale) => {
  const rows = times(2000, (id) => ({ id, name: "a name" }));
  const omit = times(500 * scale, (i) => `$.rows[?@.id == ${2 * i + 1}]`);
  const kept = rows.filter(({ id }) => id % 2 === 0 || id > 1000 * scale);
  return omitting(omit, 1, rows, kept);
};

/** Text with thousands of distinct characters makes each pattern cache as many moves. */
const patternRules: Prepare = (scale) => {
  const letters = (row: number) => String.fromCharCode(...times(50, (i) => 0x4e00 + 50 * row + i));
  const rows = times(40, letters);
  const omit = times(500 * scale, (i) => `$.rows[?search(@, 'key${i};')]`);
  return omitting(omit, 1, [...rows, "a key499;"], rows);
};

const lackingLines: Prepare = (scale) => {
  const line = JSON.stringify({ b: "text ".repeat(38) }) + "\n";
  const chunks = chunksOf(["", line.repeat(100), 100 * scale, ""]);
  return async () => {
    let errors = 0;
    const options = { required: true, multipleValues: "lines", onError: () => errors++ } as const;
    for await (const item of parseItems(chunks, "$.a", options)) throw new Error(`Got ${item}`);
    checkValue(errors, 10_000 * scale);
  };
};

const longComments: Prepare = (scale) => {
  const block = "// a line of comment text\n".repeat(2000), count = 20 * scale;
  return rewriting(['{"pin":1,\n', block, count, '"b":1}'], ["{\n", block, count, '"b":1}'], {
    omit: ["pin"],
    comments: "skip",
  });
};

const arrayCandidate: Prepare = (scale) => {
  const rows = times(1000, (id) => ({ id, name: "a name", ...id % 10 === 0 && { private: true } }));
  return omitting(["$..[?@.private]"], 2e6 * scale, rows, rows.filter(({ id }) => id % 10 > 0));
};

const refusedWhenDeep = (path: string, omit?: string[]): Prepare => (scale) => {
  const block = '{"id":1234,"tags":[1,2,3]},'.repeat(1000);
  const chunks = chunksOf(['{"a":'.repeat(900) + "[", block, 7.4 * scale, "0]" + "}".repeat(900)]);
  return async () => {
    const error = await parseItems(chunks, path, { omit }).next().catch((error) => error);
    checkValue(error instanceof LimitError, true);
  };
};

/** By name: a title in which `#` stands for the size, that size at scale 1, and the job. */
export const JOBS: Record<string, [title: string, size: number, prepare: Prepare]> = {
  "descendant-rules": [
    "Omit # paths `$..fN` from an object with those keys",
    1000,
    descendantRules,
  ],
  "name-rules": ["Omit # names, with 1 kB of input for each", 2000, nameRules],
  "index-rules": ["Omit # indexes, with 1 kB of input for each", 2000, indexRules],
  "nested-rules": ["Omit 40 paths `$..pN..pin` from # MB", 1.5, nestedRules],
  "filter-rules": ["Omit by # filters from 2,000 rows", 500, filterRules],
  "pattern-rules": ["Omit by # patterns from Chinese text", 500, patternRules],
  "lacking-lines": ["Read # MB of lines that all lack a required path", 2, lackingLines],
  "long-comments": ["Omit the member before # MB of comments", 1, longComments],
  "array-candidate": ["Omit `$..[?@.private]` from # MB of rows", 2, arrayCandidate],
  "deep-filter": ["Refuse `$..[?@..x]` on # MB, 900 deep", 0.2, refusedWhenDeep("$..[?@..x]")],
  "deep-results": [
    "Refuse `$..*` with `omit` on # MB, 900 deep",
    0.2,
    refusedWhenDeep("$..*", ["..x"]),
  ],
};
