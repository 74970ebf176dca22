/** `pick`, `omit`, `replace` and `rewriteStream`, on damaged documents. */
import fc from "fast-check";
import { parseEntries, parseItems, parseValue, rewriteStream } from "../../mod.ts";
import { assertEquals, assertThrows } from "../../tools/test/assert.ts";
import { concat, decode, encode } from "../support/bytes.ts";
import { outcome } from "../support/json.ts";
import { anyDocument, anyQuery, anyRules, applyRules, entriesOf } from "../support/rules_oracle.ts";
import { document, WORDS } from "./documents.ts";
import type { Mutator } from "./mutator.ts";

const sample = (random: Mutator, arbitrary) =>
  fc.sample(arbitrary, { seed: random.below(2 ** 31), numRuns: 1 })[0];

async function rewritten(chunks: Uint8Array[], options) {
  const { values, error } = await outcome(rewriteStream(chunks, options));
  return { text: decode(concat(values)), error };
}

/** Against a plain implementation over parsed values. After damage, no rule may hide the fault. */
export async function rules(random: Mutator) {
  const text = sample(random, anyDocument);
  const [path, itemRules] = sample(random, anyQuery);
  const rootRules = sample(random, anyRules());
  const options = { ...rootRules, indent: random.pick([undefined, 0, 2]) };
  const entries = (chunks) => outcome(parseEntries(chunks, [path], itemRules));

  const clean = encode(text);
  const values = entriesOf(JSON.parse(text), path, itemRules);
  assertEquals(await entries(random.split(clean)), { values, error: undefined });
  const expected = applyRules(JSON.parse(text), rootRules);
  assertEquals(await parseValue(random.split(clean), rootRules), expected);
  const output = await rewritten(random.split(clean), options);
  if (expected !== undefined) assertEquals(JSON.parse(output.text), expected);

  const bytes = random.mutate(clean, WORDS);
  const { error } = await outcome(parseItems(bytes, "$"));
  if (!error) return;
  const whole = await entries([bytes]);
  assertEquals([whole.error, await entries(random.split(bytes))], [error, whole]);
  const cut = await rewritten(random.split(bytes), options);
  // A root that is dropped is refused first.
  if (!/replaced with undefined/.test(cut.error?.message)) assertEquals(cut.error, error);
  assertThrows(() => JSON.parse(cut.text), SyntaxError);
}

/** With no rules, the text is copied or laid out afresh, and a fault is the reader's. */
export async function rewriting(random: Mutator) {
  const multipleValues = random.pick([false, false, true, "lines", "sequence"] as const);
  const records = [0, ...multipleValues ? random.repeat(3, () => 0) : []].map(() => {
    const json = document(random);
    if (multipleValues === "lines") return json.replaceAll("\n", "") + "\n";
    return multipleValues === "sequence" ? `\x1e${json}\n` : json + "\n";
  });
  const words = [...WORDS, "NaN", "/**/", "// c\n", "\ufeff"];
  const bytes = random.mutate(encode(records.join("")), words);
  // Such a start means another encoding, which is not copied as it is.
  if (bytes[0] === 0 || bytes[1] === 0 || bytes[0] >= 0xfe) return;
  const options = {
    multipleValues,
    comments: random.pick(["error", "skip", "emit"] as const),
    trailingCommas: random.pick([false, true]),
    nonFinite: random.pick([false, true]),
    controlCharacters: random.pick([false, true]),
    invalidText: random.pick(["throw", "replace"] as const),
  };
  const { values, error } = await outcome(parseItems(bytes, "$", options));
  for (const indent of [undefined, multipleValues === "lines" ? 0 : random.pick([0, 2])]) {
    const output = await rewritten(random.split(bytes), { ...options, indent });
    assertEquals(output.error, error);
    assertEquals(output, await rewritten([bytes], { ...options, indent }));
    if (error) continue;
    if (indent === undefined) assertEquals(output.text, decode(bytes));
    const strict = { multipleValues, nonFinite: options.nonFinite };
    const again = parseItems(output.text, "$", indent === undefined ? options : strict);
    assertEquals(await outcome(again), { values, error });
  }
}
