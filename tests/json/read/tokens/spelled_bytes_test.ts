import { assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { JsonReader, parseValue } from "../../../../mod.ts";
import { concat, decode, noise, split, toBytes } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { inAnyChunks } from "../input/readings.ts";

/** The text that `json` spells, or the error. */
function spelled(json: string, encoding?, options = {}) {
  return inAnyChunks(json, async (chunks) => {
    const { values, error } = await outcome(
      new JsonReader(chunks, options).readBytes({ encoding }),
    );
    return error ?? decode(concat(values));
  });
}

testEachPath("a data URL is read as fetch reads it, with percent escapes and spaces", async () => {
  for (const rest of ["aGk%3D", "aGk%3d", "%61G k=", "Pz8%2F", "Pj4%2B%0A", "aGk"]) {
    const url = `data:text/plain;charset=utf-8;base64,${rest}`;
    const expected = atob(decodeURIComponent(rest));
    assertEquals(await spelled(JSON.stringify(url), "dataUrl"), expected);
  }
});

Deno.test("a bad percent escape is refused at its place, and any is outside a data URL", async () => {
  for (const [rest, offset] of [["aGk%3", 19], ["aGk%zz", 18], ["aGk%25", 19], ["a%3D", 17]]) {
    const error = await spelled(`"data:;base64,${rest}"`, "dataUrl");
    assertEquals([rest, error.name, error.offset], [rest, "JsonSyntaxError", offset]);
  }
  assertEquals((await spelled('"aGk%3D"')).offset, 4);
});

Deno.test("the strings of an array spell one run of bytes, as notebooks store images", async () => {
  assertEquals(await spelled('["aGVs\\n","bG8=\\n"]'), "hello");
  assertEquals(await spelled('[ "aG", "", "VsbG", "8" ]'), "hello");
  assertEquals(await spelled('["6", "869"]', "hex"), "hi");
  assertEquals(await spelled('[/* a */ "aG", // b\n "k="]', undefined, { comments: "emit" }), "hi");
});

Deno.test("a fault in such an array has the pointer of its item", async () => {
  for (const [json, pointer] of [['["aGVs", "b?"]', "/1"], ['["aGVs", 7]', "/1"], ['["a"]', ""]]) {
    const error = await spelled(json);
    assertEquals([json, error.name, error.pointer], [json, "JsonSyntaxError", pointer]);
  }
  assertEquals((await spelled('["aGVs",')).truncated, true);
  assertStringIncludes((await spelled("[104, 105]")).message, "expected a string");
});

testEachPath("a notebook's image streams through a converter, read or left half way", async () => {
  const image = noise(200_000);
  const lines = split(Buffer.from(image).toString("base64"), 76).map((line) => line + "\n");
  const json = split(JSON.stringify({ png: lines, left: lines, after: 1 }, null, 1), 50_001);
  const converters = {
    "$.png": (reader) => toBytes(reader.readBytes()),
    "$.left": async (reader) => (await reader.readBytes().getReader().read()).value[0],
  };
  assertEquals(await parseValue(json, { converters }), { png: image, left: image[0], after: 1 });
});
