/** JSON among a model's prose, for `extract`. */
import { parsePartial, parseValue, PartialParser } from "../../mod.ts";
import { assertEquals } from "../../tools/test/assert.ts";
import { decode, encode } from "../support/bytes.ts";
import { factsOf, outcome, tokenize } from "../support/json.ts";
import { onPath, portable, simd } from "../support/paths.ts";
import { document, WORDS } from "./documents.ts";
import type { Mutator } from "./mutator.ts";

const PROSE = [
  "Sure! ",
  "see [1] ",
  "use {name} or {} ",
  "é😀 ",
  "\n\n",
  "\n[Note] a < b ",
  "in [0, 1) ",
  'as {"name": <string>, "tags": ["a"]} ',
  '<think>{"draft": 1}\n[2]</think>',
  '\n```python\nx = {"a": 1}\nprint("```")\n```\n',
  '\n["quoted" he said] ',
  "a `span` ",
  "a ```span```, ",
  "in [a, b) we ",
  "\x1b[0m now ",
  "open with { and so ",
  "no `<think>` tags ",
];
const LEADS = ["\n", "Answer: ", "\n```json\n", "\n```\n", "**Answer:** ", "\n<answer>"];
const MARKUP = ["```", "```js", "~~~", "<think>", "</think>", "<", "：", ")", "'"];

function container(random: Mutator) {
  const json = document(random);
  return "[{".includes(json[0]) ? json : `[${json}]`;
}

function around(random: Mutator, json: string) {
  return random.repeat(5, () => random.pick(PROSE)).join("") + random.pick(LEADS) + json +
    random.repeat(2, () => random.pick(PROSE)).join("");
}

const valueOf = (chunks, options) =>
  parseValue(chunks, options).then((value) => ({ value }), factsOf);

/** The value that was put there is found, and no part of a broken one is taken for it. */
export async function answers(random: Mutator) {
  const json = container(random).replaceAll("vector", random.pick(["]", "}", "{", "}] x: [1]"]));
  const read = (text) => valueOf(random.split(encode(text)), { extract: true });
  assertEquals(await read(around(random, json)), { value: JSON.parse(json) });

  const scalars = [...json.matchAll(/"[^"]*"|[\w.+-]+/g)];
  if (scalars.length === 0) return;
  const { index, 0: { length } } = random.pick(scalars.slice(0, 3));
  // A bare word before a colon can't be told from prose.
  const words = /^\s*:/.test(json.slice(index + length)) ? [] : ["NaN", "None", "..."];
  const flaw = random.pick(["'a'", '"a\nb"', '// a b\n"a"', '/* a\nb c */ "a"', '"\\q"', ...words]);
  const broken = json.slice(0, index) + flaw + json.slice(index + length);
  assertEquals(
    (await read(around(random, broken))).name,
    "JsonSyntaxError",
    JSON.stringify(broken),
  );
}

/** Damaged answers, where only the chunks, the kernels and the way of reading differ. */
export async function answersInChunks(random: Mutator) {
  const words = [...WORDS, ...MARKUP];
  const bytes = random.mutate(
    random.mutate(encode(around(random, container(random))), words),
    words,
  );
  const options = {
    extract: random.pick([true, true, "object", "array"] as const),
    comments: random.pick(["error", "skip", "emit"] as const),
    controlCharacters: random.pick([false, true]),
    invalidText: random.pick(["throw", "replace"] as const),
    maxDepth: random.pick([3, 99, 99]),
    maxNumberLength: random.pick([7, 99, 99]),
  };
  const read = async (chunks) => [await valueOf(chunks, options), tokenize(chunks, options)];
  const expected = await onPath(portable, () => read([bytes]));
  assertEquals(await onPath(simd, () => read([bytes])), expected);
  assertEquals(await onPath(simd, () => read(random.split(bytes))), expected);

  const { values, error } = await outcome(parsePartial(random.split(bytes), options));
  assertEquals(error ?? { value: values.at(-1) }, expected[0]);
  const parser = new PartialParser(options);
  let pushed;
  try {
    for (const chunk of random.split(bytes)) parser.push(chunk);
    pushed = { value: parser.end() };
  } catch (error) {
    pushed = factsOf(error);
  }
  assertEquals(pushed, expected[0]);

  // Deltas of text are shown before they are scanned.
  const text = decode(bytes);
  const deltas = text.match(new RegExp(`[^]{1,${1 + random.below(9)}}`, "g")) ?? [];
  const shown = await outcome(parsePartial(deltas, options));
  assertEquals(shown.error ?? { value: shown.values.at(-1) }, await valueOf(text, options));
}
