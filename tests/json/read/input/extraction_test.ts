import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { JsonReader, parseItems, parseValue } from "../../../../mod.ts";
import { concat, encode, split, toArray } from "../../../support/bytes.ts";
import { outcome, tokenize } from "../../../support/json.ts";
import { isSettled, probeSignal, probeSource, rejection } from "../../../support/probes.ts";
import { inAnyChunks, itemsOf } from "./readings.ts";

const OK = '{"ok":1}';
const NO = '{"no":1}';

/** The value in `text`, or the error. */
async function extracted(text: string | Uint8Array, options = {}) {
  const { values, error } = await itemsOf(text, { extract: true, ...options });
  return error ?? values[0];
}

async function assertFinds(expected: unknown, texts: string[], options = {}) {
  for (const text of texts) assertEquals([text, await extracted(text, options)], [text, expected]);
}

Deno.test("an object is found among prose and in fences, and what follows it is ignored", () =>
  assertFinds({ ok: 1 }, [
    OK,
    `Sure! Here it is:\n\n\`\`\`json\n${OK}\n\`\`\`\n\nAnything else?`,
    `\`\`\`JSON\r\n${OK}\r\n\`\`\``,
    `\`\`\`${OK}\`\`\``,
    `The answer is ${OK}.`,
    `<tool_call>\n${OK}\n</tool_call>`,
    `${OK} ${NO} {{{`,
    `{${OK}}`,
  ]));

Deno.test("an array is found where a line, a colon, a fence or a tag leads to it", () =>
  assertFinds([1, 2], [
    "Here you are.\n  [1,2]",
    "Answer: [1,2].",
    "**Answer:** `[1,2]`",
    "答案：[1,2]",
    "```json[1,2]```",
    "~~~\n[1,2]\n~~~",
    "<answer>[1,2]</answer>",
    "They lie in [0, 3). Answer: [1,2]",
  ]));

Deno.test("an array of objects among words is found whole", () =>
  assertFinds([{ a: 1 }, { a: 2 }], [
    '[TOOL_CALLS] [{"a":1},{"a":2}]',
    'It is [\n{"a":1},{"a":2}]',
  ]));

Deno.test("thoughts and fences of other languages are passed over", () =>
  assertFinds({ ok: 1 }, [
    `<think>Perhaps ${NO}\n[1]</think>${OK}`,
    `<Thinking>${NO}</think></thinking>\n${OK}`,
    `A draft, {"a": ...\n</think>\nAnswer, ${OK}`,
    `\`\`\`python\nprint("\`\`\`")\nx = ${NO}\n\`\`\`\n\`\`\`json\n${OK}\n\`\`\``,
    `~~~js\n${NO}\n~~~\n${OK}`,
    `\`\`\`\`md\n\`\`\`json\n${NO}\n\`\`\`\n\`\`\`\`\n${OK}`,
  ]));

Deno.test("brackets in prose are not taken for the value", () =>
  assertFinds(
    { ok: 1 },
    [
      "see [1] and use {name} or {}.",
      "[Note] [link](http://[::1]/)\n",
      "- [ ] a[0]\n[1 of 3]\n[true story]\n[2024-01-01]\n",
      '["quoted" he said] $\\frac{1}{2}$',
      'He typed "{" and',
      'x {"a',
      'Format: {"name": <string>, "address": {"city": "x"}}\nAnswer:',
      '{"a": "cut off\n',
    ].map((prose) => `${prose} ${OK}`),
  ));

Deno.test("a bracket that prose leaves open hides no later value", async () => {
  const leads = [
    "\x1b[32mAssistant\x1b[0m: ",
    "For x in [0, ∞) we get: ",
    "x ∈ [0, n). Well,\n",
    "Objects open with { and so on.\n\n__Answer:__ ",
    "$$\\left\\{ a \\right.$$\nAnswer: ",
    '{"a" oops\n',
    'Draft: {"a": ...\n\nOnce more: ',
    'Draft: {"a":\n```json\n',
  ];
  await assertFinds({ ok: 1 }, [...leads, "{x, "].map((lead) => lead + OK));
  await assertFinds([7, 8], leads.map((lead) => lead + "[7,8]"));
});

Deno.test("markup that is only quoted opens no block, and closes none", () =>
  assertFinds({ ok: 1 }, [
    `Use \`\`\`code\`\`\`, then ${OK}`,
    `With no \`<think>\` tags: ${OK}`,
    `\`\`\`python\nprint('a \`\`\` b', ${NO})\n\`\`\`\n${OK}`,
    `\`\`\`application/json\n${OK}\n\`\`\``,
  ]));

Deno.test("no part of a broken value passes for the whole, and the error names the flaw", async () => {
  for (
    const [text, problem] of [
      ['{"a": NaN, "b": {"c": 1}}', "nonFinite: true"],
      ['{"a": "Steps:\n[1] mix", "b": [1, 2]}', "controlCharacters: true"],
      ['{\n  // why\n  "a": {"b": 1}\n}', 'comments: "skip"'],
      ['[{"a": None},\n{"a": 2}]', 'Unexpected "N"'],
      ["{'a': [1, 2]}", "a key in double quotes"],
      ["{tags: [1, 2]}", "a key in double quotes"],
      ['[new Date(), {"a": 1}]', "true, false or null"],
      ['{\\"a b\\": {}}', "a key in double quotes"],
      ['[\n  // the first\n  {"a": 1},\n  {"a": 2}\n]', 'comments: "skip"'],
      ['[\n  /* the\n  first one */\n  {"a": 1}\n]', 'comments: "skip"'],
      ['[\n  # the first\n  {"a": 1}\n]', 'Unexpected "#"'],
      ['{"a": True, "b": "\\"}", "c": {"d": 1}}', "json.dumps"],
      ['{"a": "f() {\n}\n}\n```json\n[1]\n```", "b": {"c": 1}}', "controlCharacters: true"],
      ['["a\nb]", {"c": 1}]', "controlCharacters: true"],
      ["it is [\n[1, 2],\n[3, 4]]", "no JSON object or array"],
    ]
  ) {
    const { message } = await extracted(`Use {x}: ${text}`);
    assertMatch(message, /^The text has no JSON/);
    assertStringIncludes(message, problem);
  }
});

Deno.test("a fault after one whole member is an error, at its place in the original text", async () => {
  const error = await extracted(`é😀 {no}\n\n{"a":1,"b":x} ${OK}`);
  assertEquals([error.line, error.column, error.offset, error.pointer], [3, 12, 24, "/b"]);
  assertEquals((await extracted('Here: {"a":1,"b":')).truncated, true);
});

Deno.test("tokens have their offsets in the original text, and a false start leaves none", async () => {
  const view = ({ offset, pointer }) => [offset, pointer];
  const read = (chunks) => tokenize(chunks, { extract: true }, view);
  assertEquals(await inAnyChunks('é {"x" y}: [7] z', read), {
    tokens: [[12, ""], [13, "/0"], [14, ""]],
    error: undefined,
    done: true,
  });
});

Deno.test("text with no value is an error that says where it ended", async () => {
  for (const text of ["", "42", "I can't help with that [1]."]) {
    const { message, truncated } = await extracted(text);
    assertEquals([message.split(" (")[0], truncated], [
      "The text has no JSON object or array",
      false,
    ]);
  }
  const { message, truncated } = await extracted(`<think>${NO}`);
  assertEquals([/inside a <think> block/.test(message), truncated], [true, true]);
  assertMatch((await extracted(`\`\`\`js\n${NO}\n\`\`\``)).message, /fences of other languages/);
});

Deno.test('"object" and "array" admit that kind alone', async () => {
  await assertFinds({ ok: 1 }, [`[1] Smith\n[] ${OK}`], { extract: "object" });
  await assertFinds([5], [`${NO}\n[5]`], { extract: "array" });
  assertMatch((await extracted(OK, { extract: "array" })).message, /no JSON array/);
});

Deno.test("allowances, limits and encodings hold for the value, and prose may be any bytes", async () => {
  const lenient = { nonFinite: true, controlCharacters: true };
  await assertFinds({ a: NaN, b: "\n" }, ['So: {"a": NaN, "b": "\n"}'], lenient);
  assertEquals((await extracted('{"a":[[1]]}', { maxDepth: 2 })).option, "maxDepth");
  assertEquals(await extracted(Buffer.from(`Voilà ${OK}`, "utf16le")), { ok: 1 });
  const noise = Uint8Array.of(0x41, 0xff, 0xe2);
  assertEquals(await extracted(concat([noise, encode(OK), noise])), { ok: 1 });
});

Deno.test("the value streams before its end has come, even with a huge first member", async () => {
  const rows = probeSource(["Rows:\n[1", ",2"], "hang");
  await using items = parseItems(rows.stream, "$[*]", { extract: true });
  assertEquals((await items.next()).value, 1);

  const file = probeSource(['File: {"data":"', ...Array(8).fill("x".repeat(10_000))], "hang");
  await using reader = new JsonReader(file.stream, { extract: true });
  await reader.next();
  await reader.next();
  assertMatch((await reader.readText().getReader().read()).value, /^x+$/);
});

Deno.test("a value is found after many windows of prose and false starts", async () => {
  const prose = `see [1], {name} and {"key" é\n}`.repeat(6000);
  for (const size of [333, 70_000]) {
    const text = split(encode(`${prose}\n{"a":1,?`), size);
    const { values, error } = await outcome(parseItems(text, "$.a", { extract: true }));
    assertEquals([values, error.line, error.column], [[1], 6002, 8]);
  }
  assertEquals(await toArray(parseItems(OK + prose, "$", { extract: true })), [{ ok: 1 }]);
});

Deno.test("a signal ends the search through endless prose", async () => {
  const { signal, abort, listeners } = probeSignal();
  const endless = function* () {
    for (;;) yield "words {and} [more] ".repeat(50);
  };
  const value = parseValue(endless(), { extract: true, signal });
  assertEquals(await isSettled(value), false);
  abort("Stop");
  assertEquals([await rejection(value), listeners.size], ["Stop", 0]);
});

Deno.test("extract is refused together with multipleValues, other than lines", () => {
  for (const multipleValues of [true, "sequence"] as const) {
    const options = { extract: true, multipleValues };
    assertThrows(() => parseItems("", "$", options), TypeError, "multipleValues");
  }
});

Deno.test("a broken answer is an error, though a citation follows it", async () => {
  const citations = ["Sources: [1]", "[1] Smith", "Sources: [1][2]"];
  for (const answer of ['{"a": None}', "{'a': 1}", "{a: 1}", '{"a":', '{"a": "cut', "['a']"]) {
    for (const [open, close] of [["```json\n", "\n```"], ["```\n", "\n```"], ["~~~\n", "\n~~~"]]) {
      for (const after of [...citations, "See: [1, 2]", "Left: {}"]) {
        const text = `[1 of the many drafts]\n${open}${answer}${close}\n${after}`;
        assertEquals([text, (await extracted(text)).line], [text, answer === '{"a":' ? 4 : 3]);
      }
    }
  }
  for (const after of citations) {
    assertMatch((await extracted(`{"a": None}\n\n${after}`)).message, /json.dumps/);
  }
  assertMatch((await extracted(`\`\`\`json\n{a}\n\`\`\`\nSources: [${NO}]`)).message, /"a"/);
});

Deno.test("a citation does not replace a JSON fence that has no opening bracket", async () => {
  for (const answer of ["not json", '"a": 1}', ""]) {
    const { message } = await extracted("```json\n" + answer + "\n```\nSources: [1]");
    assertMatch(message, /has no JSON/);
  }
  await assertFinds([1, 2], ["```json\n42\n```\nAnswer: [1, 2]"]);
});

Deno.test("a later fence replaces a broken one, and a fence of other text hides no object", async () => {
  await assertFinds([1], [
    "```json\n{a}\n```\nSorry:\n```json\n[1]\n```",
    "```\n{a}\n```\n```\n[1]",
  ]);
  await assertFinds({ ok: 1 }, ["```\n[INFO] ready\n```\n" + OK, "```json\n{a}\n```</think>" + OK]);
});

Deno.test("a value after an equals sign is taken if the text has no other", async () => {
  await assertFinds([], ["x = [ ]", "const x=[];\n", "é\nSo x = [] and y = [2], see [3]."]);
  await assertFinds({}, ["x = { }"]);
  await assertFinds({ ok: 1 }, [`x = [1, 2]\nAnswer: ${OK}`, `x = [0, 1) gives ${OK}`]);
  assertMatch((await extracted('x = [1]\n{"a": None}')).message, /json.dumps/);
  const { line, column } = await extracted("é\né = [1, ?]\n\n");
  assertEquals([line, column], [2, 9]);
  const numbers = Array.from({ length: 30_000 }, (_, i) => i);
  for (const size of [999, 70_000]) {
    const text = split(encode(`var data = ${JSON.stringify(numbers)};`), size);
    assertEquals(await parseValue(text, { extract: true }), numbers);
  }
});
