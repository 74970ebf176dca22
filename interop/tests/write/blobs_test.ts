import { asDataUrl, asText, jsonLength, stringifyStream } from "@sluice/sluice";
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { JSDOM } from "jsdom";
import * as nodeFetch from "node-fetch";
import { noise, toText } from "../../../tests/support/bytes.ts";

const bytes = noise(600_001);
const base64 = Buffer.from(bytes).toString("base64");

for (
  const [name, library] of [["jsdom", () => new JSDOM().window], ["node-fetch", () => nodeFetch]]
) {
  Deno.test(`a Blob or File of ${name} is written as this realm's is`, async () => {
    const { Blob, File } = library();
    const file = new File(["é"], "a.txt", { type: "text/plain" });
    const value = { blob: new Blob([bytes]), list: [0, { file }], url: asDataUrl(file) };
    const expected = JSON.stringify({
      blob: base64,
      list: [0, { file: "w6k=" }],
      url: "data:text/plain;base64,w6k=",
    });
    assert(await toText(stringifyStream(value)) === expected);
    assertEquals(await jsonLength(value), expected.length);
    assertEquals(await toText(stringifyStream(asText(() => file))), '"é"');
  });
}
