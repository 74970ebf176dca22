import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { JsonSyntaxError, JsonTokenizer } from "../../../../mod.ts";
import { itemsOf } from "./readings.ts";

const RECORDS = '\n{"a":1}\n[2]\n';

/** The first bytes that each program writes, and the advice for its format. */
const FORMATS = [
  ["gzip", gzipSync("").toString("hex"), "decompress: true"],
  ["zstd", "28b52ffd0458", "decompress: true"],
  ["zstd", "502a4d1804000000", "decompress: true"],
  ["bzip2", "425a6839314159265359", "bzip2 -dc"],
  ["bzip2", "425a683917724538509000000000", "bzip2 -dc"],
  ["xz", "fd377a585a000004", "xz -dc"],
  ["zip", "504b03040a00", "unzip -p"],
  ["lz4", "04224d186440", "lz4 -dc"],
];

Deno.test("compressed input is refused by name, under the options that would skip it too", async () => {
  const reported = [];
  const lenient = { multipleValues: "lines", onError: (error) => reported.push(error) };
  const others = [{ extract: true }, { invalidText: "replace" }, { charset: "windows-1252" }];
  for (const [name, hex, advice] of FORMATS) {
    const input = Buffer.concat([Buffer.from(hex, "hex"), Buffer.from(RECORDS)]);
    for (const options of [{}, lenient, ...others]) {
      const { values, error } = await itemsOf(input, options);
      assertEquals([values, reported, error.name, error.offset], [[], [], "JsonSyntaxError", 0]);
      assertStringIncludes(error.message, `looks like ${name} data`);
      assertStringIncludes(error.message, advice);
    }
  }
});

Deno.test("the refusal is repeated by each later call", () => {
  const tokenizer = new JsonTokenizer();
  tokenizer.push(gzipSync("1"));
  for (let i = 0; i < 2; i++) assertThrows(() => tokenizer.next(), JsonSyntaxError, "gzip");
});

Deno.test("text that only begins like a signature is read", async () => {
  for (const start of ["P", "PK", "BZh9", "(", "P*M"]) {
    assertEquals((await itemsOf(start + RECORDS, { extract: true })).values, [{ a: 1 }]);
    assertStringIncludes((await itemsOf(start)).error.message, "Unexpected");
  }
});
