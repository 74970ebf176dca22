import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { LimitError, parseItems, parseValue } from "../../../../mod.ts";
import { toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";

const nested = (depth: number, inside: string) => "[".repeat(depth) + inside + "]".repeat(depth);
const longText = JSON.stringify("x".repeat(2e5));

async function assertRefused(text: string, path: string, options = {}) {
  const outcomes = [];
  for (const source of wholeAndSplit(text, 7001)) {
    outcomes.push(await outcome(parseItems(source, path, options)));
  }
  assertEquals(outcomes[0].error?.name, "LimitError", path);
  assertStringIncludes(outcomes[0].error.message, "nested over 64 deep");
  assertEquals(outcomes[1], outcomes[0]);
}

Deno.test("reading deep results again under a rule is refused, in any chunks", async () => {
  await assertRefused(nested(900, longText), "$..*", { omit: ["..x"] });
});

Deno.test("searching deep values again in a filter is refused, in any chunks", async () => {
  // The pattern fails at the first character, so this is quick. A pass over the text is counted.
  await assertRefused(nested(500, longText), "$..[?@..[?match(@, 'y')]]");
});

Deno.test("deep input is not refused where it is read once, or where the search ends early", async () => {
  const text = nested(900, longText);
  const count = async (...query) => (await toArray(parseItems(text, ...query))).length;
  assertEquals(await count("$..*"), 900);
  assertEquals(await count("$[?@..[?match(@, 'x*')]]"), 1);
  assertEquals(await count("$..[?@..[0]]"), 899);
  assertEquals(await count("$..[?@.x]"), 0);
});

const patternRules = (length: number, pattern: string) =>
  Array.from({ length }, (_, index) => `[?search(@, '${pattern}${index};')]`);

Deno.test("patterns that are too large together are refused before any reading", () => {
  const omit = patternRules(250, "a{9000}");
  assertThrows(() => parseItems("", "$", { omit }), LimitError, "The size of all patterns");
  parseItems("", "$", { omit: omit.slice(0, 200) }).return();
});

Deno.test("many patterns match rightly on text that overflows their caches", async () => {
  const text = String.fromCharCode(...Array.from({ length: 600 }, (_, index) => 0x4e00 + index));
  const texts = [`${text} key1999;`, `${text}key7;`];
  const omit = patternRules(2000, String.raw`\\bkey`);
  assertEquals(await parseValue(JSON.stringify(texts.concat("xkey7;")), { omit }), ["xkey7;"]);
});
