import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { LimitError, parseEntries, parseItems, parseValue, rewriteStream } from "../../../mod.ts";
import { compilePlan } from "../../../src/json/path/plan.ts";
import { SEEDED } from "../../support/arbitraries.ts";
import { toArray } from "../../support/bytes.ts";
import { givesWay } from "../../support/clock.ts";
import { locate } from "../../support/json_path_oracle.ts";
import { anyDocument, anyPath, applyRules } from "../../support/rules_oracle.ts";

const times = (length: number, make) => Array.from({ length }, (_, index) => make(index));
const rewritten = (text, options) => new Response(rewriteStream(text, options)).json();
const nest = (names, inner) => names.reduce((value, name) => ({ [name]: value }), inner);

Deno.test("many paths together match what each does alone", () => {
  const paths = fc.array(anyPath.filter((path) => path !== "$"), { minLength: 4, maxLength: 10 });
  // With so many names, states share one set of keys.
  const unused = times(9, (i) => `$..unused${i}`);
  return fc.assert(
    fc.asyncProperty(anyDocument, paths, async (text, paths) => {
      const document = JSON.parse(text);
      const all = [...paths, ...unused];
      const entries = await toArray(parseEntries(text, { ...all }));
      for (const [index, path] of paths.entries()) {
        const own = entries.filter(({ name }) => name === `${index}`).map(({ path }) => path);
        assertEquals(own, locate(document, path), path);
      }
      for (const rules of [{ omit: all }, { pick: all }]) {
        const expected = applyRules(document, rules);
        assertEquals(await parseValue(text, rules), expected);
        assertEquals(await rewritten(text, rules), expected);
      }
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

Deno.test("rules that differ only in a name or an index share their states", async () => {
  const names = times(1000, (i) => `f${i}`);
  const object = Object.fromEntries([...names, "kept"].map((name) => [name, 1]));
  const chains = times(300, (i) => times(6, (j) => `p${(i * (j + 1) + j * j) % 40}`));
  const cases = [
    [names.map((name) => `$..${name}`), object, { kept: 1 }],
    [names, object, { kept: 1 }],
    [times(1000, (i) => `[${2 * i}]`), times(2000, (i) => i), times(1000, (i) => 2 * i + 1)],
    [
      times(40, (i) => `$..p${i}..pin`),
      [{ pin: 1 }, ...chains.map((chain) => nest(chain, { id: 1, pin: 2 }))],
      [{ pin: 1 }, ...chains.map((chain) => nest(chain, { id: 1 }))],
    ],
  ];
  for (const [omit, document, expected] of cases) {
    assertEquals(await rewritten(JSON.stringify(document), { omit }), expected);
    const states = compilePlan(["$"], { omit }).root.paths.cache.size;
    assert(states > 0 && states < 12, `${omit[0]}: ${states} states`);
  }
});

Deno.test("paths still match rightly once the cache of states is full", async () => {
  const omit = times(30, (i) => `$..p${i}..q${i}`);
  const { paths } = compilePlan(["$"], { omit }).root;
  paths.cacheRoom = 200;
  const leaf = Object.fromEntries(times(30, (i) => [`q${i}`, i]));
  const document = times(20, (i) => nest(times(5, (j) => `p${(i * (j + 1) + j) % 30}`), leaf));
  const expected = applyRules(document, { omit });
  assertEquals(await rewritten(JSON.stringify(document), { omit }), expected);
  assert(paths.cache.size < 12 && paths.cacheRoom < 60);
});

Deno.test("5,000 filters or slices yield to the event loop, even on one small value", async () => {
  const row = { id: 4999, text: "x".repeat(200) };
  const cases = [
    [times(5000, (i) => `[?@.id == ${i}]`), [row, { id: -1 }], [{ id: -1 }]],
    [times(5000, (i) => `[${i + 1}:${i + 2}]`), times(20, (i) => i), [0]],
  ];
  for (const [omit, document, expected] of cases) {
    let result;
    assert(
      await givesWay(async () => result = await rewritten(JSON.stringify(document), { omit })),
    );
    assertEquals(result, expected);
  }
});

Deno.test("more than 100,000 paths are refused before they are parsed", () => {
  const omit = Array(100_000).fill("not a path");
  assertThrows(() => parseItems("", "$", { omit }), LimitError, "The number of paths");
  assertThrows(() => parseItems("", "$", { omit: omit.slice(1) }), SyntaxError);
});
