import { assertEquals, assertMatch } from "@std/assert";
import { parseItems } from "../../../mod.ts";
import { placeOfLimit } from "../../../src/json/scan/errors/faults.ts";
import { toArray } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { testEachPath } from "../../support/paths.ts";
import { inAnyChunks, itemsOf } from "../read/input/readings.ts";

testEachPath("the nesting or the number that passes a limit has its line and column", async () => {
  const limits = { maxDepth: 2, maxNumberLength: 20_000 };
  const read = (chunks) => toArray(parseItems(chunks, "$.none", limits)).catch(placeOfLimit);
  for (const [value, column] of [["[[]]", 7], ["-" + "1".repeat(30_000), 6]]) {
    const place = await inAnyChunks(`[\n"é", ${value}]`, read, [7, 999]);
    assertEquals(place, { line: 2, column });
  }
  assertEquals(await read("?"), undefined);
});

testEachPath("a number that runs into a broken byte is no value", async () => {
  const bytes = Uint8Array.of(
    ...new TextEncoder().encode(`${" ".repeat(99)}[7,12`),
    0x9d,
    0x33,
    0x5d,
  );
  for (const source of [bytes, Array.from(bytes, (byte) => Uint8Array.of(byte))]) {
    const { values, error } = await outcome(parseItems(source, "$[*]"));
    assertEquals([values, error.pointer, error.offset], [[7], "/1", 104]);
  }
});

testEachPath("only NaN, Infinity and Python's words get their hints, in any chunks", async () => {
  const hintsOf = async (text: string) => {
    const { error } = await itemsOf(" ".repeat(70) + text);
    return [text, error.offset - 70, /NaN or/.test(error.message), /Python/.test(error.message)];
  };
  const longer = ["Info", "Infinity2", "NaNa", "NoneType", "True_"];
  for (const word of ["NumberLong(3)", "ISODate()", "NULL", "FALSE", "Na", "N", ...longer]) {
    for (const text of [`{"n":${word}}`, `{"n":${word}`]) {
      assertEquals(await hintsOf(text), [text, 5, false, false]);
    }
  }
  for (const text of ["[NaN]", "[NaN", "[Infinity]", "[Inf]"]) {
    assertEquals(await hintsOf(text), [text, 1, true, false]);
  }
  for (const text of ["[None]", "[True]", "[False"]) {
    assertEquals(await hintsOf(text), [text, 1, false, true]);
  }
});

Deno.test("an array that spans lines is called one document when it is read as lines", async () => {
  const messageOf = async (text: string) =>
    (await itemsOf(text, { multipleValues: "lines" })).error.message;
  for (const text of ["[\n  1\n]", "[\r\n  1\r\n]", '[{\n"a":1}]', '[{"a":1},\n{"a":2}]']) {
    const message = await messageOf(text);
    assertEquals([/one document/.test(message), /multipleValues: true/.test(message)], [
      true,
      false,
    ]);
  }
  assertMatch(await messageOf('{\n"a":1}'), /multipleValues: true.*one document/);
  assertEquals(/one document/.test(await messageOf("1\n[\n2]")), false);
});

Deno.test("a comment before a document gives the same error whether it is skipped or emitted", async () => {
  for (const [text, words] of [["/**/ ", /is empty/], ["// a\n<html>", /HTML/]] as const) {
    const { error } = await itemsOf(text, { comments: "emit" });
    assertMatch(error.message, words);
    assertEquals(error, (await itemsOf(text, { comments: "skip" })).error);
  }
});
