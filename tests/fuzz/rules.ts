/** `where`, the rules and `rewriteStream`, on sound and on damaged documents. */
import fc from "fast-check";
import { parseEntries, parseItems, parseValue, rewriteStream } from "../../mod.ts";
import { assertEquals, assertThrows } from "../../tools/test/assert.ts";
import { concat, decode, encode } from "../support/bytes.ts";
import { outcome } from "../support/json.ts";
import { locate, valueAt } from "../support/json_path_oracle.ts";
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

const TESTS = ["@", "@.a", "@[0]", "@..b", "@.* ", "@['a','b']", "@[1:]", "@[?@.a]"];
const COMPARISONS = ["@ == 1", "@ > 'a'", "@.a != @.b", "length(@) > 1", "search(@, '(?i)A\\\\b')"];

function anyTest(random: Mutator, depth = 0): string {
  const inner = () => anyTest(random, depth + 1);
  return random.pick([
    () => random.pick(["", "!"]) + random.pick(TESTS),
    () => random.pick(COMPARISONS),
    ...depth > 1 ? [] : [
      () => `!(${inner()})`,
      () => `(${inner()}) ${random.pick(["&&", "||"])} ${inner()}`,
    ],
  ])();
}

/** `where` keeps the results that the same filter keeps as items, and hides no fault. */
export async function filtering(random: Mutator) {
  const texts = [0, 1, 2].map(() => sample(random, anyDocument).replaceAll("\n", " "));
  const [path, itemRules] = random.below(3) ? sample(random, anyQuery) : ["$", {}];
  const where = anyTest(random);
  const options = { ...itemRules, where, multipleValues: random.pick([true, "lines"] as const) };
  const values = texts.map((text) => JSON.parse(text)).flatMap((root) =>
    entriesOf(root, path, itemRules)
      .filter((entry) => locate([valueAt(root, entry.path)], `$[?${where}]`).length > 0)
  );
  const entries = (chunks) => outcome(parseEntries(chunks, [path], options));
  const clean = encode(texts.join("\n"));
  assertEquals(await entries([clean]), { values, error: undefined });
  assertEquals(await entries(random.split(clean)), { values, error: undefined });

  const bytes = random.mutate(clean, WORDS);
  const { error } = await outcome(
    parseItems(bytes, "$", { multipleValues: options.multipleValues }),
  );
  const whole = await entries([bytes]);
  assertEquals([whole.error, await entries(random.split(bytes))], [error, whole]);
}

const NAME_STEPS = [".a", ".b", ".é", ".__proto__", ".new"];
const OTHER_STEPS = ["[0]", "[-1]", "[1:]", ".*", "[?@.a]", "..a", "..*"];
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Sets `value` at `steps` in a parsed document. Returns the document, and how many places were set. */
function setPlainly(document, steps: string[], value) {
  const edits = [];
  for (let known = 0; known <= steps.length; known++) {
    const rest = steps.slice(known);
    if (!rest.every((step) => NAME_STEPS.includes(step))) continue;
    const names = rest.map((step) => step.slice(1));
    for (const at of locate(document, "$" + steps.slice(0, known).join(""))) {
      const parent = valueAt(document, at);
      if (names.length === 0) edits.push([at, value]);
      else if (isObject(parent) && !Object.hasOwn(parent, names[0])) {
        const made = names.slice(1).reduceRight((inner, name) => ({ [name]: inner }), value);
        edits.push([[...at, names[0]], made]);
      }
    }
  }
  // Inner places go first, so that a place around them overwrites them.
  const holder = { document };
  for (const [at, value] of edits.sort(([a], [b]) => b.length - a.length)) {
    const path = ["document", ...at];
    const property = { value, enumerable: true, configurable: true };
    Object.defineProperty(valueAt(holder, path.slice(0, -1)), path.at(-1), property);
  }
  return { expected: holder.document, count: edits.length };
}

/** `set`, against a plain implementation over parsed values. After damage, it hides no fault. */
export async function setting(random: Mutator) {
  const text = sample(random, anyDocument);
  const steps = random.repeat(3, () => random.pick(random.pick([NAME_STEPS, OTHER_STEPS])));
  const value = random.pick([null, 5, "é\n", [], { a: [1, { b: 2 }] }]);
  const options = {
    set: { ["$" + steps.join("")]: value },
    indent: random.pick([undefined, 0, 2]),
  };
  const { expected, count } = setPlainly(JSON.parse(text), steps, value);
  const clean = encode(text);
  const output = await rewritten(random.split(clean), options);
  if (count === 0 && !/[*?:]|\.\./.test(steps.join(""))) {
    assertEquals(output.error?.name, "TypeError");
    return void assertThrows(() => JSON.parse(output.text), SyntaxError);
  }
  assertEquals([output.error, JSON.parse(output.text)], [undefined, expected]);
  assertEquals(await rewritten([clean], options), output);

  const bytes = random.mutate(clean, WORDS);
  const { error } = await outcome(parseItems(bytes, "$"));
  if (!error) return;
  const cut = await rewritten(random.split(bytes), options);
  // A path that can't be set in the root is refused before what follows the root is read.
  if (!/^Cannot set/.test(cut.error?.message)) assertEquals(cut.error, error);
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
