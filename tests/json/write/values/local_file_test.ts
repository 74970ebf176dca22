import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { jsonLength, localFile, stringifyStream } from "../../../../mod.ts";

Deno.test("a bare localFile is written as base64, with a known length, any number of times", async () => {
  const url = new URL("../../../../README.md", import.meta.url);
  const data = Buffer.from(readFileSync(url)).toString("base64");
  const file = localFile(url);
  const value = { files: [file, file], after: new Promise((resolve) => setTimeout(resolve, 0, 1)) };
  const expected = JSON.stringify({ files: [data, data], after: 1 });
  assertEquals(await jsonLength(value), expected.length);
  assertEquals(await new Response(stringifyStream(value)).text(), expected);
});
