import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { EncodedText, JsonNumber, JsonReader, JsonTokenizer } from "../../../../mod.ts";
import { SEEDED } from "../../../support/arbitraries.ts";
import { decode, encode, split } from "../../../support/bytes.ts";
import { tokenize } from "../../../support/json.ts";

function tokenOf(json: string) {
  const tokenizer = new JsonTokenizer();
  tokenizer.push(json);
  tokenizer.end();
  return tokenizer.next()!;
}

Deno.test("each token has its type, offset, depth, pointer and bytes, at any chunk size", () => {
  const json = '{"é/~":[1.5,"\\n",/*c*/true],"b":null}//d';
  for (let size = 1; size <= json.length; size++) {
    assertEquals(tokenize(split(encode(json), size), { comments: "emit" }), {
      tokens: [
        ["beginObject", 0, 0, "", false, "{"],
        ["key", 1, 1, "/é~1~0", false, "é/~"],
        ["beginArray", 8, 1, "/é~1~0", false, "["],
        ["number", 9, 2, "/é~1~0/0", false, "1.5"],
        ["string", 13, 2, "/é~1~0/1", true, "\\n"],
        ["comment", 18, 2, "/é~1~0", false, "c"],
        ["boolean", 23, 2, "/é~1~0/2", false, "true"],
        ["endArray", 27, 1, "/é~1~0", false, "]"],
        ["key", 29, 1, "/b", false, "b"],
        ["null", 33, 1, "/b", false, "null"],
        ["endObject", 37, 0, "", false, "}"],
        ["comment", 38, 0, "", false, "d"],
      ],
      error: undefined,
      done: true,
    });
  }
});

Deno.test("a tokenizer gives a token as soon as it can, from a chunk that is then reused", () => {
  const tokenizer = new JsonTokenizer();
  const chunk = encode("[");
  tokenizer.push(chunk);
  const token = tokenizer.next()!;
  assertEquals(token.type, "beginArray");
  for (const character of "12") tokenizer.push(chunk.fill(character.charCodeAt(0)));
  assertEquals([tokenizer.next(), tokenizer.bytesConsumed], [undefined, 1]);
  tokenizer.push("] ");
  tokenizer.end();
  assertStrictEquals(tokenizer.next(), token);
  assertEquals([token.get("int8"), tokenizer.bytesConsumed, tokenizer.done], [12, 3, false]);
  while (tokenizer.next());
  assertEquals([tokenizer.bytesConsumed, tokenizer.done], [5, true]);
  assertThrows(() => tokenizer.push("1"), TypeError, "after end");
});

Deno.test("a token stays whole through a peek that moves far on", async () => {
  const reader = new JsonReader(['{"key"', ":", " ".repeat(500_000), "1}"]);
  await reader.next();
  const key = (await reader.next())!;
  assertEquals(await reader.peek(), "number");
  assertEquals([key.get("string"), key.pointer], ["key", "/key"]);
});

Deno.test("every integer type is exact at its bounds", () => {
  for (const bits of [8n, 16n, 32n, 64n]) {
    const half = 1n << bits - 1n;
    for (
      const [type, min, max] of [[`int${bits}`, -half, half - 1n], [
        `uint${bits}`,
        0n,
        half * 2n - 1n,
      ]]
    ) {
      for (const bound of [min, max]) {
        const expected = bits === 64n ? bound : Number(bound);
        assertEquals(tokenOf(`${bound}`).get(type), expected);
        assertEquals(tokenOf(`"${bound}"`).get(type, { quoted: true }), expected);
      }
      for (const outside of [min - 1n, max + 1n]) {
        assertThrows(() => tokenOf(`${outside}`).get(type), RangeError, "out of range");
      }
    }
  }
});

const VALUES = [
  ["string", '"a\\ud800\\u00e9é"', "a\ud800éé"],
  ["char", '"😀"', "😀"],
  ["char", '"\\n"', "\n"],
  ["boolean", "false", false],
  ["uint8", "-0", 0],
  ["bigint", "-" + "9".repeat(40), 1n - 10n ** 40n],
  ["float32", "0.1", Math.fround(0.1)],
  ["float64", "-0", -0],
  ["decimal", "1.10", new JsonNumber("1.10")],
  ["date", '"2024-02-29"', new Date(Date.UTC(2024, 1, 29))],
  ["date", '"0099-12-31T23:59:59.9999Z"', new Date("0099-12-31T23:59:59.999Z")],
  ["date", '"2024-01-01T10:30"', new Date("2024-01-01T10:30Z")],
  ["date", '"+275760-09-13T00:00:00.000Z"', new Date(8.64e15)],
  ["dateOffset", '"2024-01-01T00:00:00-05:30"', {
    date: new Date("2024-01-01T05:30Z"),
    offsetMinutes: -330,
  }],
  ["uuid", '"123E4567-e89b-12d3-a456-426614174000"', "123e4567-e89b-12d3-a456-426614174000"],
  ["base64", '"\\/\\u002B8="', Uint8Array.of(255, 239)],
  ["base64url", '"_-8"', Uint8Array.of(255, 239)],
  ["hex", '"fFeF"', Uint8Array.of(255, 239)],
];
const REFUSALS = [
  [TypeError, ["string", "1"], ["int8", '"1"'], ["boolean", "null"], ["date", "0"], [
    "float64",
    "[",
  ]],
  [RangeError, ["float64", "1e999"], ["float32", "3.5e38"]],
  [SyntaxError, ["int32", "1.0"], ["bigint", "1e3"], ["char", '"ab"'], ["char", '""'], [
    "uuid",
    '"1-2"',
  ]],
  [SyntaxError, ["base64", '"_-8"'], ["base64url", '"/+8"'], ["hex", '"abc"']],
  [SyntaxError, ["date", '"2024-02-30"'], ["date", '"2023-02-29"'], ["date", '"2024-13-01"']],
  [SyntaxError, ["date", '"2024-01-00"'], ["date", '"2024-01-01T24:00"'], ["date", '"1/2/2024"']],
  [SyntaxError, ["dateOffset", '"2024-01-01T00:00"'], ["dateOffset", '"2024-01-01T00:00+24:00"']],
];

Deno.test("get gives each type's value, and tells the three faults apart", () => {
  for (const [type, json, expected] of VALUES) {
    assertEquals([tokenOf(json).get(type), tokenOf(json).tryGet(type)], [expected, expected]);
  }
  for (const [error, ...cases] of REFUSALS) {
    for (const [type, json] of cases) {
      assertThrows(() => tokenOf(json).get(type), error, `Cannot get ${type}`);
      assertEquals(tokenOf(json).tryGet(type), undefined);
    }
  }
  assertThrows(() => tokenOf('"1"').get("int8"), TypeError, "quoted: true");
  assertThrows(() => tokenOf('" 1"').get("int8", { quoted: true }), SyntaxError);
  assertThrows(() => tokenOf("1").tryGet("integer"), TypeError, "Expected a type");
  assertEquals(tokenOf('"false"').get("boolean", { quoted: true }), false);
});

Deno.test("any number is rounded as JSON.parse rounds it", () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,18})?(e-?\d\d?)?$/), (text) => {
      assertStrictEquals(tokenOf(text).get("float64"), JSON.parse(text));
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});

Deno.test("equals and copyString see the unescaped text", () => {
  for (const token of [tokenOf('"caf\\u00e9"'), tokenOf('"café"')]) {
    assert(
      ["café", encode("café"), EncodedText.encode("café", { escape: "ascii" })].every((text) =>
        token.equals(text)
      ),
    );
    assert(!["caf", "cafe", "café!", encode("caf")].some((text) => token.equals(text)));
    const destination = new Uint8Array(9);
    assertEquals(decode(destination.subarray(0, token.copyString(destination))), "café");
    assertThrows(() => token.copyString(new Uint8Array(4)), RangeError, "needs 5 bytes");
  }
  assert(!tokenOf("1").equals("1") && !tokenOf('"a"').equals('a"'));
});
