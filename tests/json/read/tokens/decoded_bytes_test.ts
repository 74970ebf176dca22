import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { JsonReader, parseItems, parseValue } from "../../../../mod.ts";
import { concat, decode, encode, noise, split, toBytes } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { inAnyChunks } from "../input/readings.ts";

/** The text that `json` encodes, or the error. */
function decoded(json: string, encoding?, options = {}) {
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
    assertEquals(await decoded(JSON.stringify(url), "dataUrl"), expected);
  }
});

Deno.test("a bad percent escape is refused at its place, and any is outside a data URL", async () => {
  for (const [rest, offset] of [["aGk%3", 19], ["aGk%zz", 18], ["aGk%25", 19], ["a%3D", 17]]) {
    const error = await decoded(`"data:;base64,${rest}"`, "dataUrl");
    assertEquals([rest, error.name, error.offset], [rest, "JsonSyntaxError", offset]);
  }
  assertEquals((await decoded('"aGk%3D"')).offset, 4);
});

Deno.test("the strings of an array encode one run of bytes, as notebooks store images", async () => {
  assertEquals(await decoded('["aGVs\\n","bG8=\\n"]'), "hello");
  assertEquals(await decoded('[ "aG", "", "VsbG", "8" ]'), "hello");
  assertEquals(await decoded('["6", "869"]', "hex"), "hi");
  assertEquals(await decoded('[/* a */ "aG", // b\n "k="]', undefined, { comments: "emit" }), "hi");
});

Deno.test("an array with no strings encodes no bytes", async () => {
  assertEquals(await decoded("[]"), "");
  assertEquals(await decoded("[ /* a */ ]", "hex", { comments: "emit" }), "");
  const converters = { "$.a": (reader) => toBytes(reader.readBytes()) };
  const value = await parseValue(split('{"a":[ ],"b":1}', 1), { converters });
  assertEquals(value, { a: new Uint8Array(), b: 1 });
});

Deno.test("a fault in such an array has the pointer of its item", async () => {
  for (const [json, pointer] of [['["aGVs", "b?"]', "/1"], ['["aGVs", 7]', "/1"], ['["a"]', ""]]) {
    const error = await decoded(json);
    assertEquals([json, error.name, error.pointer], [json, "JsonSyntaxError", pointer]);
  }
  assertEquals((await decoded('["aGVs",')).truncated, true);
  assertStringIncludes((await decoded("[104, 105]")).message, "expected a string");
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

/** What `readBytes` delivers of the member `data`, then the error or the value after it. */
async function readField(chunks: Uint8Array[], options = {}) {
  const parts: Uint8Array[] = [];
  const save = async (reader) => {
    for await (const part of reader.readBytes()) {
      assertEquals(part.buffer.byteLength, part.length);
      parts.push(part);
    }
    return 0;
  };
  const converters = { "$.data": save };
  const { values, error } = await outcome(parseItems(chunks, "$", { ...options, converters }));
  return { hex: Buffer.concat(parts).toString("hex"), values, error };
}

// Only pieces of 1,024 bytes or more skip the scan, so the smallest split is the plain twin.
const SPLITS = [1000, 1025, 2048, 3001];

testEachPath("a long field is decoded alike in chunks that skip the scan", async () => {
  const data = noise(9001);
  for (const encoding of ["base64", "base64url"] as const) {
    const json = `{"data":"${Buffer.from(data).toString(encoding)}","é":1}\n`;
    for (const options of [{}, { extract: true }, { multipleValues: "lines" }]) {
      assertEquals(await inAnyChunks(json, (chunks) => readField(chunks, options), SPLITS), {
        hex: Buffer.from(data).toString("hex"),
        values: [{ data: 0, é: 1 }],
        error: undefined,
      });
    }
  }
});

testEachPath("a flaw in a long field fails at its exact place in any chunks", async () => {
  const digits = Buffer.from(noise(6000)).toString("base64");
  const head = '{"é":1,\n"data":"', size = encode(head).length;
  const faults = { "!": 0, "-": 0, " ": 0, "\n": 0, "\0": 0, "é": 0, "\\x": 1, '"x': 1 };
  for (const at of [2048, 4092, 6144].map((offset) => offset - size + 1)) {
    const start = at - at % 4;
    for (const [flaw, shift] of Object.entries(faults)) {
      const json = `${head}${digits.slice(0, start)}${flaw}${digits.slice(start)}"}`;
      const { error } = await inAnyChunks(json, readField, SPLITS);
      assertEquals(
        [flaw, error.offset, error.line, error.column],
        [flaw, size + start + shift, 2, 9 + start + shift],
      );
    }
    for (const harmless of ["\\n", "\\r\\n"]) {
      const json = `${head}${digits.slice(0, at)}${harmless}${digits.slice(at)}"}`;
      const { hex } = await inAnyChunks(json, readField, SPLITS);
      assertEquals(hex, Buffer.from(digits, "base64").toString("hex"));
    }
  }
  const cut = await inAnyChunks((head + digits).slice(0, 6143), readField, SPLITS);
  assertEquals([cut.error.truncated, cut.error.offset], [true, 6144]);
});

// After 8 MiB, the native decoder gets its text in another way.
Deno.test("far into a long field, the bytes are right and a bad digit fails at its place", async () => {
  const bytes = noise(7_500_000);
  const json = encode(`"${Buffer.from(bytes).toString("base64")}"`);
  const read = (input) => new Response(new JsonReader(input).readBytes()).arrayBuffer();
  assertEquals(Buffer.compare(new Uint8Array(await read(json)), bytes), 0);
  for (const bad of [" ", "!", "\t", "é"]) {
    const damaged = json.slice();
    damaged.set(encode(bad), 9_900_001);
    const reader = new JsonReader(damaged).readBytes().getReader();
    const error = await assertRejects(async () => {
      while (!(await reader.read()).done);
    }, SyntaxError);
    assertEquals(error.offset, 9_900_001);
  }
});
