/** What the fuzzer tries. Each target makes one mutated input and throws if Sluice misjudges it. */
import { Buffer } from "node:buffer";
import * as sluice from "../../mod.ts";
import { parsePath } from "../../src/json/path/syntax/parse_path.ts";
import { assert, assertEquals } from "../../tools/test/assert.ts";
import { concat, decode, encode, toBytes } from "../support/bytes.ts";
import { factsOf, outcome, tokenize } from "../support/json.ts";
import { onPath, PATHS, portable, simd } from "../support/paths.ts";
import { firstImpossibleByte } from "../support/reference.ts";
import { allowances } from "./allowances.ts";
import { answers, answersInChunks } from "./answers.ts";
import { document, WORDS } from "./documents.ts";
import { longRuns } from "./long_runs.ts";
import type { Mutator } from "./mutator.ts";
import { patterns } from "./patterns.ts";
import { records, recordsByCalls, recordsInChunks } from "./records.ts";
import { filtering, rewriting, rules, setting } from "./rules.ts";

/** Against `JSON.parse` and a recursive descent. */
async function strictJson(random: Mutator) {
  const bytes = random.mutate(encode(document(random)), WORDS);
  // Such a start means another encoding, which the oracles don't know.
  if (bytes[0] === 0 || bytes[1] === 0 || bytes[0] >= 0xef) return;
  const offset = firstImpossibleByte(bytes);
  const result = await sluice.parseValue(random.split(bytes)).then((value) => ({ value }), factsOf);
  if (offset === undefined) return assertEquals(result, { value: JSON.parse(decode(bytes)) });
  assertEquals([result.offset, result.truncated], [offset, offset === bytes.length]);
  assertEquals(result.line, bytes.subarray(0, offset).filter((byte) => byte === 10).length + 1);
  assertEquals((await outcome(sluice.parseItems(random.split(bytes), "$.none"))).error, result);
}

/** SIMD against portable, and chunks against the whole, under every option. */
async function scanners(random: Mutator) {
  const bytes = random.mutate(
    encode(document(random) + random.pick(["", "", " 1", "\n[]"])),
    [...WORDS, "NaN", "Infinity", "\x1e"],
  );
  const options = {
    comments: random.pick(["error", "skip", "emit"] as const),
    trailingCommas: random.pick([false, true]),
    nonFinite: random.pick([false, true]),
    controlCharacters: random.pick([false, true]),
    invalidText: random.pick(["throw", "replace"] as const),
    multipleValues: random.pick([false, true, false, true, "lines", "sequence"] as const),
    maxBytes: random.pick([Infinity, Infinity, 1 + random.below(bytes.length + 1)]),
    maxDepth: random.pick([3, 99, 99]),
    maxNumberLength: random.pick([7, 99, 99]),
    maxValueSize: random.pick([40, 9999, 9999]),
  };
  const path = random.pick(["$", "$.*", "$..a", "$[*][1]"]);
  const run = async (
    chunks,
  ) => [tokenize(chunks, options), await outcome(sluice.parseEntries(chunks, [path], options))];
  const expected = await onPath(portable, () => run([bytes]));
  assertEquals(await onPath(simd, () => run([bytes])), expected);
  assertEquals(await onPath(simd, () => run(random.split(bytes))), expected);
}

const NAME = String.raw`[A-Za-z_\P{ASCII}][\w\P{ASCII}]*`;
const UNICODE = String.raw`\\u(?![dD][89a-fA-F])[\da-fA-F]{4}`;
const quoted = (mark: string) =>
  String.raw`${mark}(?:[^${mark}\\\0-\x1f]|\\[${mark}\\/bfnrt]|${UNICODE})*${mark}`;
const BLANKS = String.raw`[ \t\r\n]*`;
const INDEX = String.raw`(?:0|-?[1-9]\d{0,14})`;
const SLICE = `(?:${INDEX}${BLANKS})?:${BLANKS}(?:${INDEX}${BLANKS})?(?::(?:${BLANKS}${INDEX})?)?`;
const SELECTOR = String.raw`${BLANKS}(?:\*|${INDEX}|${SLICE}|${quoted("'")}|${
  quoted('"')
})${BLANKS}`;
const BRACKETS = String.raw`\[${SELECTOR}(?:,${SELECTOR})*\]`;
const PATH = new RegExp(
  String.raw`^\$(?:[ \t\r\n]*(?:\.\.?(?:\*|${NAME})|(?:\.\.)?${BRACKETS}))*$`,
  "u",
);

/** Against RFC 9535's grammar, without filters, as one expression. */
function paths(random: Mutator) {
  const steps = [
    ".a",
    "..é1",
    ".*",
    "[0]",
    "[ 12 ]",
    "[*]",
    "[-1,1:2]",
    `['a\\'"']`,
    '..["\\u00e9"]',
  ];
  const seed = "$" + random.repeat(4, () => random.pick(steps)).join("");
  const path = decode(random.mutate(encode(seed), [..."$.[]*'\"\\?:,-0 a"]));
  let error;
  try {
    parsePath(path);
  } catch (thrown) {
    error = thrown;
  }
  assert(PATH.test(path) ? !error : error instanceof SyntaxError, `${path}: ${error}`);
}

/** Against `Buffer`, on every kernel path. */
async function base64(random: Mutator) {
  const clean = Buffer.from(random.bytes(300)).toString(
    random.pick(["base64", "base64url"] as const),
  );
  const text = decode(random.mutate(encode(clean), [..."=+/-_A \n\r", "=="]));
  let json = JSON.stringify(text);
  if (random.below(2)) json = json.replaceAll("/", "\\/").replaceAll("+", "\\u002b");
  const digits = text.replace(/[\r\n]/g, "");
  const isValid = ["[A-Za-z\\d+/]", "[\\w-]"].some((d) =>
    new RegExp(`^(${d}{4})*(${d}{2}(==)?|${d}{3}=?)?$`).test(digits)
  );
  const results = [];
  for (const kernels of Object.values(PATHS)) {
    for (const chunks of [[encode(json)], random.split(encode(json))]) {
      const { values, error } = await onPath(
        kernels,
        () => outcome(new sluice.JsonReader(chunks).readBytes()),
      );
      results.push([concat(values), error]);
      assertEquals(
        results.at(-1),
        isValid ? [new Uint8Array(Buffer.from(digits, "base64")), undefined] : results[0],
      );
      assertEquals(error?.name, isValid ? undefined : "JsonSyntaxError");
    }
  }
}

/** Against a plain loop over fixed prefixes, and chunks against the whole for varints. */
async function frames(random: Mutator) {
  const options = { prefix: random.pick(["u32le", "u32be", "varint"] as const), maxFrameSize: 500 };
  const pipe = new sluice.Pipe();
  const writer = new sluice.FrameWriter(pipe.writer, options);
  for (const body of random.repeat(5, () => random.bytes(200))) await writer.write(body);
  await writer.close();
  const bytes = random.mutate(await toBytes(pipe.readable));
  const whole = await outcome(new sluice.FrameReader(bytes, options));
  assertEquals(await outcome(new sluice.FrameReader(random.split(bytes), options)), whole);
  assert([undefined, "FrameError", "LimitError"].includes(whole.error?.name), whole.error?.message);
  if (options.prefix === "varint") return;
  const bodies = [];
  let at = 0;
  while (at + 4 <= bytes.length) {
    const length = new DataView(bytes.buffer).getUint32(at, options.prefix === "u32le");
    if (length > 500 || at + 4 + length > bytes.length) break;
    bodies.push(bytes.slice(at + 4, at += 4 + length));
  }
  assertEquals([whole.values, whole.error === undefined], [bodies, at === bytes.length]);
}

const codec = new sluice.AssetCodec({ bytes: sluice.bytesKind }, { maxAssetSize: 500 });

/** No damaged asset is handed over, and no damaged stream passes for whole. */
async function assets(random: Mutator) {
  const values = random.repeat(4, () => random.bytes(90));
  const clean = await toBytes(codec.encode(values.map((value) => ({ kind: "bytes", value }))));
  const bytes = random.mutate(clean);
  const whole = await outcome(codec.decode(bytes));
  assertEquals(await outcome(codec.decode(random.split(bytes))), whole);
  assertEquals(whole.values.map(({ value }) => value), values.slice(0, whole.values.length));
  if (bytes.join() === clean.join()) {
    assertEquals([whole.values.length, whole.error], [values.length, undefined]);
  } else assert(["AssetError", "LimitError"].includes(whole.error?.name), whole.error?.message);
}

/** Each of these reads its input many times, so the tests give them fewer seeds. */
export const SLOW_TARGETS = {
  records,
  recordsInChunks,
  recordsByCalls,
  answers,
  answersInChunks,
  allowances,
  rules,
  filtering,
  setting,
  rewriting,
  patterns,
  longRuns,
};

export const TARGETS = { strictJson, scanners, paths, base64, frames, assets, ...SLOW_TARGETS };
