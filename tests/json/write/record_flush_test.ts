import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { asLines, JsonWriter, Pipe } from "../../../mod.ts";
import { decode } from "../../support/bytes.ts";
import { rejection, turn } from "../../support/probes.ts";

const records = Array.from({ length: 100 }, (_, id) => ({ id }));
const linesOf = (items, start = "") =>
  items.map((item) => `${start}${JSON.stringify(item)}\n`).join("");

const WAYS = {
  async write(json) {
    for (const record of records) await json.write(record);
  },
  value: (json) => records.forEach((record) => json.value(record)),
  tokens: (json) =>
    records.forEach(({ id }) => json.beginObject().key("id").number(id).endObject()),
  asLines: (json) => json.write(asLines(records)),
  "value, then end": (json) => (WAYS.value(json), json.end()),
};

Deno.test("whole records go out together when the writer is idle, however they were written", async () => {
  for (const multipleValues of ["lines", "sequence", true]) {
    for (const write of Object.values(WAYS)) {
      const { readable, writable } = new TransformStream();
      const json = new JsonWriter(writable, { multipleValues });
      await write(json);
      const { value } = await readable.getReader().read();
      assertEquals(decode(value), linesOf(records, multipleValues === "sequence" ? "\x1e" : ""));
      await json.close();
    }
  }
});

Deno.test("an unfinished record waits, and goes out when it is whole", async () => {
  const { reader, writer } = new Pipe();
  const json = new JsonWriter(writer, { multipleValues: "lines" });
  json.value(1).beginArray().number(2);
  assertEquals(decode((await reader.read()).buffer), "1\n");
  reader.advance(2);
  json.number(3).endArray();
  assertEquals(decode((await reader.read()).buffer), "[2,3]\n");
});

Deno.test("an unfinished record waits after reset() too", async () => {
  const { reader, writer } = new Pipe();
  const json = new JsonWriter(writer, { multipleValues: "lines" });
  json.value(1).reset();
  json.beginArray().number(2);
  assertEquals(decode((await reader.read()).buffer), "1\n");
});

Deno.test("a sink that fails while the writer is idle fails the next call", async () => {
  const boom = new Error("boom");
  let sink;
  await new Promise((written) => {
    const stream = new WritableStream({ write: () => (written(), Promise.reject(boom)) });
    (sink = new JsonWriter(stream, { multipleValues: "lines" })).value(1);
  });
  await turn();
  assert(sink.needsFlush);
  assertStrictEquals(await rejection(sink.write(2)), boom);
});

Deno.test("a pipe that its owner closes after end() is left alone", async () => {
  const { readable, writer } = new Pipe();
  new JsonWriter(writer, { multipleValues: "lines" }).value(1).end();
  await writer.close();
  await turn();
  assertEquals(await new Response(readable).text(), "1\n");
});
