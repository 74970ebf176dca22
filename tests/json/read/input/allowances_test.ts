import { assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { JsonNumber, JsonReader, parseEntries, parseValue } from "../../../../mod.ts";
import { concat, decode, encode, noise, split, toArray } from "../../../support/bytes.ts";
import { outcome, tokenize } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { inAnyChunks, itemsOf } from "./readings.ts";

const REPLACE = { invalidText: "replace" } as const;
const quoted = (...bytes: number[]) => Uint8Array.of(0x22, ...bytes, 0x22);

Deno.test("each flaw is refused in skipped data too, by an error that names the option that allows it", async () => {
  const flaws = [
    ["[NaN]", "nonFinite", true, [NaN]],
    ["[Infinity]", "nonFinite", true, [Infinity]],
    ["[-Infinity]", "nonFinite", true, [-Infinity]],
    ['{"a\tb":"c\nd\0"}', "controlCharacters", true, { "a\tb": "c\nd\0" }],
    [quoted(0xc3, 0xa9, 0xff, 0x61), "invalidText", "replace", "é\ufffda"],
    [Buffer.from('"a\ud800"', "utf16le"), "invalidText", "replace", "a\ufffd"],
    ["\x1e1\n", "multipleValues", "sequence", 1],
    ["Sure: [1]", "extract", true, [1]],
  ] as const;
  for (const [input, option, setting, value] of flaws) {
    for (const [path, values] of [["$", [value]], ["$.none", []]] as const) {
      const { error } = await itemsOf(input, {}, path);
      assertStringIncludes(error.message, `${option}: ${JSON.stringify(setting)}`);
      assertEquals(await itemsOf(input, { [option]: setting }, path), { values, error: undefined });
    }
  }
});

Deno.test("an error tells a file name and server-sent events from bad JSON", async () => {
  assertStringIncludes((await itemsOf('data: {"a":1}')).error.message, "server-sent events");
  for (const name of ["data.json", "./2024.jsonl.gz", "https://example.com/rows"]) {
    const { message } = await parseValue(name).catch((error) => error);
    assertStringIncludes(message, "not as a file name");
  }
});

Deno.test("an error among several values never suggests extract, which would be refused", async () => {
  for (const multipleValues of [true, "lines", "sequence"]) {
    for (const input of ["Sure", "No", "<p>", "```", "data: 1", "the"]) {
      const { message } = (await itemsOf(input, { multipleValues })).error;
      assertEquals([input, message.includes("extract")], [input, false]);
    }
  }
});

Deno.test("an error in JSON Lines says when the values are not one to a line", async () => {
  for (const input of ['{\n  "a": 1\n}', "{}{}", "1\r2\r"]) {
    const { error } = await itemsOf(input, { multipleValues: "lines" });
    assertStringIncludes(error.message, "multipleValues: true");
  }
});

Deno.test("nonFinite allows Python's three words, as plain numbers in every mode, and no others", async () => {
  for (const numbers of ["double", "bigint", "lossless"]) {
    const { values } = await itemsOf("[NaN,-Infinity,1]", { nonFinite: true, numbers }, "$[*]");
    assertEquals(values, [NaN, -Infinity, numbers === "lossless" ? new JsonNumber("1") : 1]);
  }
  for (const word of ["-NaN", "+Infinity", "nan", "Inf", "Infinityx", "NaN0"]) {
    assertEquals((await itemsOf(`[${word}]`, { nonFinite: true })).error.name, "JsonSyntaxError");
  }
});

Deno.test("a token that is not finite is a float, and no integer or decimal", () => {
  const types = ["float64", "float32", "int32", "bigint", "decimal"];
  const view = (token) => types.map((type) => token.tryGet(type));
  assertEquals(tokenize(["-Infinity"], { nonFinite: true }, view).tokens, [
    [-Infinity, -Infinity, undefined, undefined, undefined],
  ]);
});

Deno.test("a raw line break in a string counts as a line, and never joins two records", async () => {
  const options = { controlCharacters: true };
  assertEquals((await itemsOf('["a\nb", ?]', options)).error.line, 2);
  const { error } = await itemsOf('"a\nb"', { ...options, multipleValues: "lines" });
  assertEquals([error.line, error.column], [1, 3]);
});

testEachPath("a value of many windows is built with flaws in it anywhere", async () => {
  const rows = Array.from({ length: 9000 }, (_, id) => [id % 4000 ? id : NaN, "x".repeat(120)]);
  rows[5000][1] = "\t\\".repeat(40_000);
  const json = JSON.stringify(rows).replaceAll("null", "NaN").replaceAll("\\t", "\t");
  assertEquals(await parseValue(json, { nonFinite: true, controlCharacters: true }), rows);
});

Deno.test("bad UTF-8 is replaced as TextDecoder replaces it", async () => {
  const text = noise(80_000).map((byte) => byte < 0x80 ? 0x61 : byte);
  const json = concat([encode('["'), text, encode('",7]')]);
  for (const size of [61, 50_001]) {
    const entries = parseEntries(split(json, size), ["$[*]"], { ...REPLACE, offsets: true });
    assertEquals((await toArray(entries)).map(({ value, start, end }) => [value, start, end]), [
      [decode(text), 1, text.length + 3],
      [7, text.length + 4, text.length + 5],
    ]);
  }
});

Deno.test("a replaced byte is still no JSON outside a string, and a cut character is still a cut", async () => {
  const stray = await itemsOf(concat([encode("["), quoted(0xff), Uint8Array.of(0xff)]), REPLACE);
  assertEquals([stray.error.offset, stray.error.column], [4, 5]);
  const cut = await itemsOf(Uint8Array.of(0x22, 0xe2, 0x82), REPLACE);
  assertEquals([cut.error.truncated, cut.error.offset], [true, 3]);
});

Deno.test("a code page's bad bytes are refused or replaced, in a streamed string too", async () => {
  const [input, charset] = [quoted(0x82, 0xa0, 0xff, 0x61), "shift_jis"];
  assertStringIncludes((await itemsOf(input, { charset })).error.message, "not valid shift_jis");
  const read = async (chunks) => {
    const reader = new JsonReader(chunks, { charset, ...REPLACE });
    return (await outcome(reader.readText())).values.join("");
  };
  assertEquals(await inAnyChunks(input, read), "あ\ufffda");
});

Deno.test("a broken sequence of a code page gives the same text in the smallest pieces", async () => {
  for (const charset of ["gb18030", "euc-jp", "big5"]) {
    for (const bytes of [[0x84, 0x31, 0xa4, 0x20], [0x8f, 0xa1, 0x20], [0x81, 0x30, 0x7a, 0x61]]) {
      const input = quoted(...bytes);
      const { values } = await itemsOf(input, { charset, ...REPLACE });
      assertEquals(values, [JSON.parse(new TextDecoder(charset).decode(input))]);
    }
  }
});

Deno.test("GB 18030's own spelling of U+FFFD is no fault", async () => {
  const options = { charset: "gb18030" };
  assertEquals((await itemsOf(quoted(0x84, 0x31, 0xa4, 0x37), options)).values, ["\ufffd"]);
  assertEquals((await itemsOf(quoted(0x84, 0x31, 0xa4, 0x20), options)).error.offset, 1);
});

Deno.test("a literal may follow a root number with no space", async () => {
  assertEquals((await itemsOf("7true7", { multipleValues: true })).values, [7, true, 7]);
});
