import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { asBase64, asText, rewriteStream } from "../../../mod.ts";
import { anySizes, SEEDED } from "../../support/arbitraries.ts";
import { concat, decode, encode, split, toText } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { probeSource, rejection, turn } from "../../support/probes.ts";
import { rewritten } from "./rewritten.ts";

const anyKey = fc.constantFrom("a", "b", "__proto__");

/** JSON as text, so that keys can repeat. */
const { anyText } = fc.letrec((tie) => ({
  anyText: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("1", '"s"', "null"),
    fc.array(tie("anyText"), { maxLength: 2 }).map((items) => `[${items.join(", ")}]`),
    {
      weight: 4,
      arbitrary: fc.array(fc.tuple(anyKey, tie("anyText")), { maxLength: 4 })
        .map((members) => `{${members.map(([key, value]) => `"${key}": ${value}`).join(",\n")} }`),
    },
  ),
}));

const ALL = "*";
const anyStep = fc.oneof({ weight: 3, arbitrary: anyKey }, fc.constantFrom(0, 1, -1, ALL));
const toPath = (steps) => "$" + steps.map((s) => `[${s === ALL ? s : JSON.stringify(s)}]`).join("");
const isName = (step) => typeof step === "string" && step !== ALL;
const put = (target, key, value) =>
  Object.defineProperty(target, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });

/** Sets `value` at `steps` inside `target`, and returns whether any place was set. */
function plainSet(target, [step, ...rest], value): boolean {
  if (typeof target !== "object" || target === null) return false;
  if (step === ALL) {
    return Object.keys(target).map((key) => {
      return rest.length ? plainSet(target[key], rest, value) : !!put(target, key, value);
    }).includes(true);
  }
  if (isName(step) === Array.isArray(target)) return false;
  const key = step < 0 ? target.length + step : step;
  if (!Object.hasOwn(target, key)) {
    if (!isName(step) || !rest.every(isName)) return false;
    put(target, key, {});
  }
  return rest.length ? plainSet(target[key], rest, value) : !!put(target, key, value);
}

Deno.test("set gives what a plain implementation over JSON.parse gives, or fails with it", async () => {
  const anySteps = fc.array(anyStep, { minLength: 1, maxLength: 3 });
  const anyIndent = fc.constantFrom(undefined, undefined, 0, 2);
  let successes = 0;
  await fc.assert(
    fc.asyncProperty(anyText, anySteps, anyIndent, anySizes, async (json, steps, indent, sizes) => {
      const expected = JSON.parse(json), value = { new: [7] };
      const succeeds = plainSet(expected, steps, value) || steps.includes(ALL);
      const options = { set: { [toPath(steps)]: value }, indent };
      const { values, error } = await outcome(
        rewriteStream(split(encode(json), ...sizes), options),
      );
      const text = decode(concat(values));
      if (succeeds) {
        successes++;
        assertEquals(error, undefined);
        assertEquals(JSON.stringify(JSON.parse(text)), JSON.stringify(expected));
      } else {
        assertMatch(error.message, /^Cannot set \$/);
        assertThrows(() => JSON.parse(text));
      }
    }),
    { ...SEEDED, numRuns: 500 },
  );
  assert(successes > 150);
});

Deno.test("an added member is laid out like its neighbours, and comments stay in place", async () => {
  const cases = [
    ['{"a":1}', '{"a":1,"n":0}'],
    ['{ "a": 1 }', '{ "a": 1, "n": 0 }'],
    ['{"a" : 1,"b" : 2}', '{"a" : 1,"b" : 2,"n" : 0}'],
    ['{\r\n\t"a": 1\r\n}\r\n', '{\r\n\t"a": 1,\r\n\t"n": 0\r\n}\r\n'],
    ['{\n  "a": 1,\n}', '{\n  "a": 1,\n  "n": 0,\n}'],
    ['{\n  "a": 1 // about a\n}', '{\n  "a": 1, // about a\n  "n": 0\n}'],
    ['{\n  "a": 1, // about a\n  // end\n}', '{\n  "a": 1, // about a\n  "n": 0,\n  // end\n}'],
    ['{"a":1 // about a\n}', '{"a":1, // about a\n"n":0\n}'],
    ['{"a":1 /* about a */}', '{"a":1 /* about a */,"n":0}'],
    ["{}", '{"n":0}'],
    ["{ // empty\n}", '{ "n":0 // empty\n}'],
    ['{ /* x */ "n" /* y */ : 1.50 /* z */ }', '{ /* x */ "n" /* y */ : 0 /* z */ }'],
  ];
  for (const [json, expected] of cases) {
    const options = { set: { n: 0 }, comments: "skip", trailingCommas: true };
    assertEquals(await rewritten(json, options), expected);
  }
  const expected = JSON.stringify({ a: { b: { c: [1], d: 2 } }, e: 3 }, null, 2);
  const set = { "a.b.c": [1], e: 3, "$.a.b.d": 2 };
  assertEquals(await rewritten('{"a":{}}', { set, indent: 2 }), expected);
});

Deno.test("set with unions, filters, descendants, records and the other rules", async () => {
  const cases = [
    ['{"a":{}}', { set: { "['a','b'].c": 1 } }, '{"a":{"c":1},"b":{"c":1}}'],
    ['[{"k":1},{"k":2},3]', { set: { "$[?@.k == 2].on": true } }, '[{"k":1},{"k":2,"on":true},3]'],
    ['{"p":1,"o":{"p":[2]},"e":{}}', { set: { "$..p": "*" } }, '{"p":"*","o":{"p":"*"},"e":{}}'],
    ['{"a":1,"b":2}', { set: { "*": 0, b: 9 } }, '{"a":0,"b":9}'],
    [" [1] ", { set: { $: { a: 1 } } }, ' {"a":1} '],
    ['{"a":1}\n{}\n', { set: { a: 2 }, multipleValues: "lines" }, '{"a":2}\n{"a":2}\n'],
    ['{"a":{"x":1},"b":2}', { omit: ["a"], set: { "a.y": 3 } }, '{"b":2,"a":{"y":3}}'],
    ['{"a":1,"b":2}', { pick: ["b"], set: { a: 3 } }, '{"b":2,"a":3}'],
    ['{"a":{"z":1}}', { pick: ["a.x"], set: { "a.y": 3 } }, '{"a":{"y":3}}'],
    ['{"a":1,"b":2}', { replace: { "*": String }, set: { a: 3 } }, '{"a":3,"b":"2"}'],
    ["{}", { set: { "['<']": "<" }, escape: "html" }, '{"\\u003c":"\\u003c"}'],
  ];
  for (const [json, options, expected] of cases) {
    assertEquals(await rewritten(json, options), expected);
  }
});

Deno.test("a value that can't be set fails the stream, and is never ignored", async () => {
  const cases = [
    ["[1]", { set: { "$[0,5]": 1 } }, "$[5]"],
    ['{"a":[1]}', { set: { "a[0]": 1 }, omit: ["a"] }, "a[0]"],
    ["{}", { set: { a: {}, "a.b": 1 } }, "a.b"],
    ['{"a":[{}]}', { set: { "a[*].b": 1 }, replace: { a: (a) => a } }, '"/a"'],
    ["{}\n[]\n", { set: { a: 1 }, multipleValues: "lines" }, "Cannot set a"],
  ];
  for (const [json, options, words] of cases) {
    await assertRejects(() => toText(rewriteStream(json, options)), TypeError, words);
  }
  for (const set of [{ a: undefined }, { a: () => 1 }, [1], new Map(), "a=1"]) {
    assertThrows(() => rewriteStream("{}", { set }), TypeError, "set");
  }
});

Deno.test("the old value is not held, and the new one is read as the output is", async () => {
  const json = split(`{"old":"${"x".repeat(200_000)}"}`, 5000);
  const file = probeSource(Array(60).fill(new Uint8Array(60_000)));
  const set = { old: asText(new Blob(["é"])), data: asBase64(file.stream) };
  const reader = rewriteStream(json, { set, maxValueSize: 10 }).getReader();
  let text = "";
  while (text.length < 100) text += decode((await reader.read()).value);
  assertMatch(text, /^\{"old":"é","data":"AAAA/);
  assert(file.pulls < 30);
  await reader.cancel("enough");
  await turn();
  assertEquals(file.cancels, ["enough"]);
});

Deno.test("a stream that was to be set is cancelled on failure, and can be set only once", async () => {
  const file = probeSource([encode("hi")]);
  const error = await rejection(toText(rewriteStream("{x", { set: { a: asBase64(file.stream) } })));
  await turn();
  assertEquals(file.cancels, [error]);
  const once = { "$[*]": asBase64(probeSource([encode("hi")]).stream) };
  await assertRejects(() => toText(rewriteStream("[1,2]", { set: once })), TypeError, "$[1]");
  assertEquals(await rewritten("[1,2]", { set: { "*": new Blob(["hi"]) } }), '["aGk=","aGk="]');
});

Deno.test("a record in which a path can't be set is named by its line, in any chunks", async () => {
  const set = { "$.a": 9 };
  const converting = { $: (reader) => reader.readValue() };
  for (const [record, converters] of [["[1]"], ["5"], ['"text"'], ['"text"', converting]]) {
    const text = converters ? `\n\n${record}\n{}\n` : `{}\n\n${record}\n{}\n`;
    for (const source of [text, [...text]]) {
      const stream = rewriteStream(source, { set, converters, multipleValues: "lines" });
      await assertRejects(() => toText(stream), TypeError, "(line 3)");
    }
  }
});

Deno.test("added members may fill many chunks, and one whose toJSON gives undefined is left out", async () => {
  const entries = Array.from({ length: 200 }, (_, index) => [`k${index}`, "x".repeat(2000)]);
  const added = Object.fromEntries(entries);
  const set = { gone: { toJSON: () => undefined }, ...added };
  assertEquals(await rewritten('{"a":1}', { set }), JSON.stringify({ a: 1, ...added }));
});
