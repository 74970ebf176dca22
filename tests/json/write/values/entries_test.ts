import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { asEntries, asText, jsonLength, stringifyStream } from "../../../../mod.ts";
import { anyJson, anyText, SEEDED } from "../../../support/arbitraries.ts";
import { encode, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";
import { probeSource, rejection, turn } from "../../../support/probes.ts";

const stringify = (value, options?) => toText(stringifyStream(value, options));

Deno.test("entries of any source are written as JSON.stringify writes their object", () =>
  fc.assert(
    fc.asyncProperty(
      fc.dictionary(anyText, fc.option(anyJson, { nil: undefined }), { maxKeys: 4 }),
      fc.constantFrom(0, 2),
      async (object, indent) => {
        const entries = Object.entries(object);
        const expected = JSON.stringify([object], null, indent);
        const map = new Map(entries);
        for (const source of [entries, map, entries.values(), probeSource(entries).stream]) {
          assertEquals(await stringify([asEntries(source)], { indent }), expected);
        }
        assertEquals(written((json) => json.value([asEntries(map)]), { indent }), expected);
        assertEquals(await jsonLength([asEntries(map)], { indent }), encode(expected).length);
      },
    ),
    { ...SEEDED, numRuns: 40 },
  ));

Deno.test("entries keep their order and their repeats, and their values may wait", async () => {
  const entries = [["b", Promise.resolve(1)], [2, encode("hi")], ["__proto__", asText(["x"])]];
  assertEquals(
    await stringify(asEntries([...entries, ["gone", Promise.resolve()], ["b", null]])),
    '{"b":1,"2":"aGk=","__proto__":"x","b":null}',
  );
  assertEquals(await stringify(asEntries(new Headers({ A: "1" }))), '{"a":"1"}');
});

Deno.test("a replacer sees each entry as a member", async () => {
  const value = asEntries(new Map([["a", 1], ["b", 2]]));
  const replacer = function (key, member) {
    return key === "a" ? undefined : key === "b" ? this.b * 10 : member;
  };
  assertEquals(await stringify(value, { replacer }), '{"b":20}');
  assertEquals(await stringify(value, { replacer: ["a"] }), '{"a":1}');
});

Deno.test("what is no entry is an error with its place, and every source is stopped", async () => {
  assertThrows(() => asEntries({ a: 1 }), TypeError, "entries must be an iterable");
  for (const entry of ["ab", null, [], [Symbol("s"), 1], { key: "a", value: 1 }]) {
    const source = probeSource([entry]);
    await assertRejects(
      () => stringify({ a: asEntries(source.stream) }),
      TypeError,
      "entry at $.a",
    );
    assertEquals(source.cancels.length, 1);
  }
  const inside = probeSource([]);
  await assertRejects(() => stringify(asEntries([[{}, inside.stream]].values())), TypeError, "key");
  assertEquals(inside.cancels.length, 1);
});

Deno.test("a Map of any realm has its promises guarded and its sources stopped", async () => {
  const boom = new Error("boom");
  for (const AnyMap of [Map, runInNewContext("Map")]) {
    const source = probeSource([]);
    const map = new AnyMap([["a", turn().then(turn)], ["b", Promise.reject(boom)]]);
    const stream = stringifyStream({ all: asEntries(map.set("c", { deep: source.stream })) });
    await turn();
    assertStrictEquals(await rejection(toText(stream)), boom);
    assertEquals(source.cancels, [boom]);
  }
});

Deno.test("jsonLength leaves an iterator of entries unread", async () => {
  const value = asEntries([["a", 1]].values());
  assertEquals([await jsonLength(value), await stringify(value)], [undefined, '{"a":1}']);
});
