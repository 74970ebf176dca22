import {
  asLines,
  asText,
  JsonReader,
  JsonSyntaxError,
  JsonWriter,
  parseItems,
  parseValue,
  Pipe,
  stringifyStream,
} from "@sluice/sluice";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { encode, noise, split, toArray } from "../support/bytes.ts";
import { gate } from "../support/probes.ts";
import { hasRealStd } from "../support/programs.ts";

const rows = Array.from({ length: 5000 }, (_, id) => ({ id, text: `שלום\n"${id}" 😀` }));
const json = JSON.stringify({ rows });

function test(name: string, run: (std: typeof import("@std/streams")) => Promise<void>) {
  const ignore = !hasRealStd;
  Deno.test({ name, ignore }, async () => run(await import("@std/streams")));
}

test("the collectors of @std/streams gather a written document", async (std) => {
  const stream = () => stringifyStream({ rows: ReadableStream.from(rows) });
  assertEquals(await std.toText(stream()), json);
  assertEquals(await std.toJson(stream()), { rows });
  assertEquals(await std.toBytes(stream()), encode(json));
  assertEquals(new Uint8Array(await std.toArrayBuffer(stream())), encode(json));
  assertEquals(await (await std.toBlob(stream())).text(), json);
});

test("TextLineStream and DelimiterStream cut JSON Lines into their values", async (std) => {
  const lines = stringifyStream(asLines(rows), { newline: "\r\n" })
    .pipeThrough(new TextDecoderStream()).pipeThrough(new std.TextLineStream());
  assertEquals(await toArray(lines), rows.map((row) => JSON.stringify(row)));

  const pieces = stringifyStream(asLines(rows))
    .pipeThrough(new std.DelimiterStream(encode("\n"), { disposition: "suffix" }));
  assertEquals(await toArray(parseItems(pieces, "$", { multipleValues: true })), rows);
});

test("a Buffer of @std/streams is a sink and then a source", async (std) => {
  const buffer = new std.Buffer();
  const writer = new JsonWriter(buffer);
  await writer.write({ rows });
  await writer.close();
  assertEquals(buffer.bytes(), encode(json));
  assertEquals(await parseValue(buffer), { rows });
});

test("concatReadableStreams joins written and read streams into one source", async (std) => {
  const joined = std.concatReadableStreams(
    ReadableStream.from([encode("[")]),
    stringifyStream(rows),
    ReadableStream.from([encode(",")]),
    new JsonReader(json).readRaw(),
    ReadableStream.from([encode("]")]),
  );
  assertEquals(await parseValue(joined), [rows, { rows }]);
});

test("a document that ByteSliceStream cuts short is truncated", async (std) => {
  const cut = stringifyStream({ rows }).pipeThrough(new std.ByteSliceStream(0, 99_999));
  const error = await assertRejects(() => parseValue(cut), JsonSyntaxError);
  assert(error.truncated);
});

test("LimitedBytesTransformStream stops an endless source", async (std) => {
  const stopped = gate();
  function* endless() {
    try {
      for (;;) yield "text ".repeat(100);
    } finally {
      stopped.open();
    }
  }
  const limited = stringifyStream(asText(endless()))
    .pipeThrough(new std.LimitedBytesTransformStream(1_000_000, { error: true }));
  await assertRejects(() => parseValue(limited), RangeError);
  await stopped.promise;
});

test("a Pipe stands between two transforms of @std/streams", async (std) => {
  const bytes = noise(500_000);
  const stream = ReadableStream.from(split(bytes, 1, 999, 70_000))
    .pipeThrough(new std.ByteSliceStream(10))
    .pipeThrough(new Pipe({ pauseThreshold: 1024 }))
    .pipeThrough(new std.ByteSliceStream(0, 399_999));
  assertEquals(await std.toBytes(stream), bytes.slice(10, 400_010));
});

test("toTransformStream makes a transform of parseItems", async (std) => {
  const items = stringifyStream({ rows })
    .pipeThrough(std.toTransformStream((source) => parseItems(source, "$.rows[*]")));
  assertEquals(await toArray(items), rows);
});
