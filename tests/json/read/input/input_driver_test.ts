import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { z } from "zod";
import { JsonReader, JsonTokenizer, parseItems, parseLines, parseValue } from "../../../../mod.ts";
import { encode, split, toArray } from "../../../support/bytes.ts";
import { outcome, tokenize } from "../../../support/json.ts";
import { probeSource, rejection } from "../../../support/probes.ts";
import { itemsOf } from "./readings.ts";

function request(body, headers = {}) {
  return new Request("http://localhost/", { method: "POST", body, headers, duplex: "half" });
}

Deno.test("maxBytes is exact, and the items that fit come before its error", async () => {
  assertEquals((await itemsOf("[1,22,333]", { maxBytes: 10 }, "$[*]")).error, undefined);
  const { values, error } = await itemsOf("[1,22,333]", { maxBytes: 8 }, "$[*]");
  assertEquals([values, error.name, error.option], [[1, 22], "LimitError", "maxBytes"]);
  assertEquals(tokenize(["[1] "], { maxBytes: 3 }).error.option, "maxBytes");
});

Deno.test("maxBytes counts the input as it came, and a number that it cuts is no item", async () => {
  const { values, error } = await itemsOf(Buffer.from("123", "utf16le"), { maxBytes: 5 });
  assertEquals([values, error.option], [[], "maxBytes"]);
  assertEquals((await rejection(parseValue('"éé"', { maxBytes: 5 }))).option, "maxBytes");
});

Deno.test("maxBytes cancels an endless source, though all of it is skipped", async () => {
  const source = probeSource(["[", ...Array(100).fill("1,".repeat(50))], "hang");
  const { error } = await outcome(parseItems(source.stream, "$.none", { maxBytes: 250 }));
  assertEquals([error.limit, source.pulls, source.cancels.length], [250, 4, 1]);
});

Deno.test("a declared length over maxBytes is refused unread, and a false one is no way round", async () => {
  for (const [length, pulls] of [["11", 0], ["2", 1]] as const) {
    const source = probeSource([encode("[1,2,3,4,5]")], "hang");
    const upload = request(source.stream, { "content-length": length });
    const error = await rejection(parseValue(upload, { maxBytes: 10 }));
    assertEquals([error.option, error.status, source.pulls], ["maxBytes", 413, pulls]);
  }
});

Deno.test("maxBytes holds for what a compressed request expands to", async () => {
  const upload = request(gzipSync(`[${"0,".repeat(50_000)}0]`), { "content-encoding": "gzip" });
  assertEquals((await rejection(parseValue(upload, { maxBytes: 1000 }))).status, 413);
});

Deno.test("onProgress counts up to the input's length, which it gives where that is known", async () => {
  const bytes = encode(JSON.stringify("é".repeat(100_000)));
  const sources = [[bytes, true], [new Blob([bytes]), true], [split(bytes, 9999), false]] as const;
  for (const [source, isKnown] of sources) {
    const calls = [];
    await parseValue(source, { onProgress: (...call) => calls.push(call) });
    assertEquals(calls.at(-1), [bytes.length, isKnown ? bytes.length : undefined]);
    assertEquals(calls.length > 1 && calls.every(([n], i) => n > (calls[i - 1]?.[0] ?? 0)), true);
  }
});

Deno.test("a throw from onProgress ends the reading and cancels the source", async () => {
  const source = probeSource(["[1,"], "hang");
  const reason = new Error("Over quota");
  const onProgress = () => {
    throw reason;
  };
  assertStrictEquals(await rejection(parseValue(source.stream, { onProgress })), reason);
  assertEquals(source.cancels, [reason]);
});

Deno.test("an error has a status only where the source is an incoming request", async () => {
  const first = (source) => new JsonReader(source).next();
  const faults = [
    [400, "", parseValue],
    [400, "[1,", parseValue],
    [400, "no JSON", (source) => parseValue(source, { extract: true })],
    [400, "1", (source) => parseValue(source, { schema: z.string() })],
    [400, "[1]", (source) => toArray(parseItems(source, "$[*]", { schema: z.string() }))],
    [400, "{}", (source) => toArray(parseItems(source, "$.rows[*]", { required: true }))],
    [400, '"?"', (source) => toArray(new JsonReader(source).readBytes())],
    [400, "1", (source) => toArray(new JsonReader(source).readText())],
    [400, "300", async (source) => (await first(source)).get("uint8")],
    [413, "[[]]", (source) => parseValue(source, { maxDepth: 1 })],
    [413, "123", (source) => parseValue(source, { maxNumberLength: 2 })],
    [413, '"abc"', (source) => parseValue(source, { maxValueSize: 2 })],
    [413, "[1]", (source) => parseValue(source, { maxBytes: 2 })],
  ] as const;
  for (const [status, body, read] of faults) {
    assertEquals([body, (await rejection(read(request(body)))).status], [body, status]);
    assertEquals("status" in await rejection(read(new Response(body))), false);
  }
});

Deno.test("a report has its status, and an error of the program's own has none", async () => {
  const statuses = [];
  const onError = ({ status }) => statuses.push(status);
  await toArray(parseLines(request('x\n"abc"\n'), { maxValueSize: 3, onError }));
  assertEquals(statuses, [400, 413]);
  const converters = { $: () => Promise.reject(new SyntaxError("Mine")) };
  assertEquals("status" in await rejection(parseValue(request("1"), { converters })), false);
});

Deno.test("a tokenizer whose onProgress has thrown does not go on without that chunk", () => {
  const tokenizer = new JsonTokenizer({
    onProgress(bytes) {
      if (bytes === 3) throw new RangeError("Stop");
    },
  });
  tokenizer.push("12 ");
  assertThrows(() => tokenizer.next(), RangeError, "Stop");
  tokenizer.push("3 ");
  assertThrows(() => tokenizer.next(), RangeError, "Stop");
});

Deno.test("reading or pushing from inside onProgress is an error, and mixes up no chunks", async () => {
  const reader = new JsonReader(["[1,", "2,", "3]"], { onProgress: () => reader.tryNext() });
  assertEquals((await rejection(reader.next())).message, "Cannot read from inside onProgress");
  const tokenizer = new JsonTokenizer({ onProgress: () => tokenizer.push("2]") });
  tokenizer.push("[1,");
  assertThrows(() => tokenizer.next(), TypeError, "Cannot push from inside onProgress");
});
