import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { gzipSync } from "node:zlib";
import {
  JsonReader,
  JsonTokenizer,
  LimitError,
  parseEntries,
  parseItems,
  ParseItemsStream,
  parseLines,
  parsePartial,
  parseValue,
  PartialParser,
  rewriteStream,
} from "../../../mod.ts";
import { toArray, toText } from "../../support/bytes.ts";
import { probeSource } from "../../support/probes.ts";

const RULES = { pick: ["a"], omit: ["a"], replace: { a: String } };
const DATA_OPTIONS = { ...RULES, where: "@.a", set: { a: 1 }, decompress: true };
const SELECTING = [...Object.keys(RULES), "where", "decompress"];

/** Each call, and which of `DATA_OPTIONS` it takes. */
const CALLS = [
  [(source, options) => parseItems(source, "$", options), SELECTING],
  [(source, options) => parseEntries(source, ["$"], options), SELECTING],
  [parseLines, SELECTING],
  [(_, options) => new ParseItemsStream("$", options), SELECTING],
  [parseValue, [...Object.keys(RULES), "decompress"]],
  [rewriteStream, [...Object.keys(RULES), "set", "decompress"]],
  [parsePartial, ["decompress"]],
  [(source, options) => new JsonReader(source, options), ["decompress"]],
  [(_, options) => new PartialParser(options), []],
  [(_, options) => new JsonTokenizer(options), []],
];

async function assertRefused(call, options, words: string) {
  const source = probeSource(["{}"]);
  await assertRejects(async () => await call(source.stream, options), TypeError, words);
  assertEquals([source.stream.locked, source.pulls, source.cancels], [false, 0, []]);
}

Deno.test("a call refuses an option that changes the data, if it would ignore it", async () => {
  for (const [call, taken] of CALLS) {
    for (const [name, value] of Object.entries(DATA_OPTIONS)) {
      if (taken.includes(name)) await call("{}", { [name]: value });
      else await assertRefused(call, { [name]: value }, `does not take the option ${name}`);
    }
  }
});

Deno.test("a mistyped option or a wrong type is refused before the source is touched", async () => {
  for (const [call, taken] of CALLS) {
    await assertRefused(call, { maxbytes: 5 }, '"maxBytes"');
    await assertRefused(call, { ommit: ["a"] }, "omit");
    await assertRefused(call, { signal: new AbortController() }, "signal");
    await assertRefused(call, { preventCancel: "false" }, "preventCancel");
    if (taken.includes("decompress")) await assertRefused(call, { decompress: "gz" }, "decompress");
  }
  assertThrows(() => new JsonReader('""').readBytes({ encodng: "hex" }), TypeError, '"encoding"');
});

Deno.test("unrelated keys, and rules that ask for nothing, are ignored", async () => {
  const options = { tag: 1, indent: 0, omit: [], replace: {}, pick: undefined, where: undefined };
  for (const [call] of CALLS) await call("{}", options);
  assertEquals(await toArray(parsePartial("{}", options)), [{}]);
});

Deno.test("decompress unpacks the input of each call, and maxBytes counts what is unpacked", async () => {
  const json = `[${" ".repeat(1000)}1]`, packed = gzipSync(json), options = { decompress: true };
  assertEquals(await toArray(parseLines(packed, options)), [[1]]);
  assertEquals(await new JsonReader(packed, options).readValue(), [1]);
  assertEquals(await toText(rewriteStream(packed, options)), json);
  await assertRejects(() => parseValue(packed, { ...options, maxBytes: 500 }), LimitError);
});

Deno.test("an inherited option applies like an own one", async () => {
  class Options {
    get omit() {
      return ["pin"];
    }
  }
  for (const options of [new Options(), Object.create({ omit: ["pin"] })]) {
    assertEquals(await toArray(parseLines('{"pin":1}', options)), [{}]);
  }
  const limited = Object.create({ maxBytes: 2 });
  await assertRejects(() => toText(rewriteStream("[100]", limited)), LimitError);
});

Deno.test("offset is taken for a mistyped offsets only where that is an option", async () => {
  const options = { limit: 1, offset: 1 };
  assertEquals(await toArray(parseItems("1", "$", options)), [1]);
  assertEquals(await toArray(parseLines("1", options)), [1]);
  assertThrows(() => parseEntries("1", ["$"], options), TypeError, '"offsets"');
});

Deno.test("a PartialParser refuses converters in any form", () => {
  for (const converters of [{ $: String }, String, new Map([["$", String]])]) {
    assertThrows(() => new PartialParser({ converters }), TypeError, "converters");
  }
});
