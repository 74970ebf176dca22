import { asBase64, asLines, asText, jsonResponse, parseItems } from "@sluice/sluice";
import { assert, assertEquals, assertThrows } from "@std/assert";
import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { concat, decode, noise } from "../support/bytes.ts";
import { gate, probeSource, rejection } from "../support/probes.ts";
import { isJson, serve } from "./loopback.ts";

Deno.test("a response keeps its status and headers, and is the value as JSON", async () => {
  const rows = Array.from({ length: 20_000 }, (_, id) => ({ id, name: `é😀${id}` }));
  await using server = await serve(() =>
    jsonResponse({ rows: Readable.from(rows) }, { status: 201, headers: { etag: '"1"' } })
  );
  const response = await fetch(server.url);
  const { status, headers } = response;
  assertEquals(await response.text(), JSON.stringify({ rows }));
  assertEquals([status, headers.get("etag")], [201, '"1"']);
  assertEquals(headers.get("content-type"), "application/json");
});

Deno.test("a row reaches the client before the next is made", async () => {
  const seen = [gate(), gate(), gate()];
  async function* rows() {
    for (const [id, { promise }] of seen.entries()) {
      yield { id };
      await promise;
    }
  }
  await using server = await serve(() => jsonResponse({ rows: rows() }));
  const ids = [];
  for await (const { id } of parseItems<{ id: number }>(await fetch(server.url), "$.rows[*]")) {
    ids.push(id);
    seen[id].open();
  }
  assertEquals(ids, [0, 1, 2]);
});

for (const state of ["busy", "waiting"]) {
  Deno.test(`a client that disconnects cancels a ${state} source and all after it`, async () => {
    const stopped: string[] = [];
    const allStopped = gate();
    const stop = (name: string) => void (stopped.push(name) === 4 && allStopped.open());
    const stream = (name: string) =>
      new ReadableStream({
        start: (controller) => controller.enqueue(noise(1000)),
        pull: (controller) => state === "busy" ? controller.enqueue(noise(65536)) : gate().promise,
        cancel: () => stop(name),
      }, { highWaterMark: 0 });
    async function* outer() {
      try {
        yield asBase64(stream("current"));
      } finally {
        stop("generator");
      }
    }
    const node = new Readable({ read() {} }).on("close", () => stop("node"));
    await using server = await serve(() =>
      jsonResponse({ now: outer(), later: [{ web: asBase64(stream("web")) }], node: asText(node) })
    );

    const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
    socket.write("GET / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n");
    for (let size = 0; size < 1000;) size += (await once(socket, "data"))[0].length;
    assertEquals(stopped, []);
    socket.destroy();
    await allStopped.promise;
    assertEquals(stopped.sort(), ["current", "generator", "node", "web"]);
  });
}

/** All that a client gets, and whether it was told of a failure. */
async function received(url: string, onChunk = () => {}) {
  const chunks = [];
  let hasFailed;
  try {
    const response = await fetch(url);
    hasFailed = !response.ok;
    for await (const chunk of response.body!) {
      chunks.push(chunk);
      onChunk();
    }
  } catch {
    hasFailed = true;
  }
  return { text: decode(concat(chunks)), hasFailed };
}

const SHAPES = {
  array: (pieces) => pieces,
  text: (pieces) => asText(pieces),
  base64: (pieces) => ({ data: asBase64(pieces) }),
};

for (const [name, shape] of Object.entries(SHAPES)) {
  Deno.test(`${name} that fails never leaves the client a valid document`, async () => {
    for (const count of [0, 1, 500]) {
      const hasBegun = gate();
      const pieces = async function* () {
        for (let i = 0; i < count; i++) yield "x".repeat(999);
        if (count > 0) await hasBegun.promise;
        throw new Error("The source fails, as this test means it to");
      };
      await using server = await serve(() => jsonResponse(shape(pieces())));
      const { text } = await received(server.url, hasBegun.open);
      assert(!isJson(text), `After ${count} pieces the client has ${text.slice(-40)}`);
      assert(count === 0 || text.length > 0);
    }
  });
}

Deno.test("JSON Lines that fail between lines are an error to the client", async () => {
  const hasBegun = gate();
  async function* rows() {
    yield { id: 1 };
    await hasBegun.promise;
    throw new Error("The source fails, as this test means it to");
  }
  await using server = await serve(() => jsonResponse(asLines(rows())));
  assertEquals(await received(server.url, hasBegun.open), { text: '{"id":1}\n', hasFailed: true });
});

Deno.test("a response of another length than stated is never taken for data", async () => {
  for (const length of ["3", "7"]) {
    const headers = { "content-length": length };
    await using server = await serve(() => jsonResponse(123456, { headers }));
    await rejection(fetch(server.url).then((response) => response.json()));
  }
});

Deno.test("the members that init inherits count, as in Response.json", async () => {
  const headers = { etag: '"1"', "content-length": "99", "content-encoding": "gzip" };
  const response = jsonResponse({}, new Response(null, { status: 404, statusText: "No", headers }));
  assertEquals([response.status, response.statusText, await response.text()], [404, "No", "{}"]);
  assertEquals([...response.headers], [["content-type", "application/json"], ["etag", '"1"']]);

  const inherited = jsonResponse(asLines([1]), Object.create({ multipleValues: "sequence" }));
  assertEquals(inherited.headers.get("content-type"), "application/json-seq");
  assertEquals(await inherited.text(), "\x1e1\n");
});

Deno.test("a response that is refused cancels its sources", () => {
  const refused = [
    ...[204, 205, 304, 99, 600].map((status) => ({ status })),
    { headers: { "bad name": "1" } },
    { headers: { "content-length": "many" } },
    { indent: "x" },
  ];
  for (const init of refused) {
    const sources = [probeSource([1]), probeSource([noise(1)])];
    assertThrows(() => jsonResponse([sources[0].stream, asBase64(sources[1].stream)], init), Error);
    assertEquals(sources.map(({ cancels }) => cancels.length), [1, 1], JSON.stringify(init));
  }
});
