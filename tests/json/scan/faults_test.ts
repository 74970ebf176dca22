import { assertEquals } from "@std/assert";
import { parseItems } from "../../../mod.ts";
import { placeOfLimit } from "../../../src/json/scan/errors/faults.ts";
import { toArray } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { testEachPath } from "../../support/paths.ts";
import { inAnyChunks } from "../read/input/readings.ts";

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
