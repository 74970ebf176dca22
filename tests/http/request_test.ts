import {
  asBase64,
  asDataUrl,
  asHex,
  asLines,
  asText,
  jsonRequest,
  jsonResponse,
  parseValue,
} from "@sluice/sluice";
import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { encode, noise, split, toBytes } from "../support/bytes.ts";
import { gate, probeSource, rejection, runtime } from "../support/probes.ts";
import { arrival, isJson, recorder, serve, serveNode } from "./loopback.ts";

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");
const statedLength = (init: RequestInit) => new Headers(init.headers).get("content-length");
const send = async (url: string, init: RequestInit) => (await fetch(url, init)).text();

Deno.test("a request is a POST of JSON with its exact length", async () => {
  await using server = await recorder();
  const bytes = noise(300_001);
  const init = await jsonRequest({
    name: "שלום 😀\n",
    blob: new Blob([bytes]),
    hex: asHex(split(bytes, 7001), { size: bytes.length }),
    url: asDataUrl(bytes, { type: "image/png" }),
    later: Promise.resolve(1),
  }, { indent: 2 });
  await send(server.url, init);

  const expected = JSON.stringify(
    {
      name: "שלום 😀\n",
      blob: base64(bytes),
      hex: Buffer.from(bytes).toString("hex"),
      url: `data:image/png;base64,${base64(bytes)}`,
      later: 1,
    },
    null,
    2,
  );
  const [{ method, headers, text }] = await server.all();
  assertEquals([method, headers["content-type"], text], ["POST", "application/json", expected]);
  assertEquals(statedLength(init), String(encode(expected).length));
  // Deno's fetch sends every stream chunked.
  if (runtime === "deno") assertEquals(headers["transfer-encoding"], "chunked");
  else assertEquals(headers["content-length"], statedLength(init));
});

Deno.test("a request of unknown length is chunked, and JSON Lines have their own type", async () => {
  await using server = await recorder();
  await send(server.url, await jsonRequest(asLines(probeSource([{ a: 1 }, [2]]).stream)));
  const [{ headers, text }] = await server.all();
  assertEquals(text, '{"a":1}\n[2]\n');
  assertEquals(headers["content-type"], "application/x-ndjson");
  if (runtime !== "bun") assertEquals(headers["transfer-encoding"], "chunked");
});

Deno.test("the caller's method and headers are kept, in every form, and left unchanged", async () => {
  const own = { Authorization: "Bearer key", "Content-Type": "application/merge-patch+json" };
  for (const given of [{ ...own }, Object.entries(own), new Headers(own)]) {
    await using server = await recorder();
    await send(server.url, await jsonRequest([1], { method: "PATCH", headers: given }));
    const [{ method, headers, text }] = await server.all();
    assertEquals([method, text], ["PATCH", "[1]"]);
    assertEquals([headers.authorization, headers["content-type"]], Object.values(own));
    assertEquals([...new Headers(given)], [...new Headers(own)]);
  }
});

for (const size of [0, 199_990, 200_010, 900_000]) {
  Deno.test(`a source of 200000 bytes that is stated as ${size} fails the request`, async () => {
    await using server = await recorder();
    const value = () => ({ data: asBase64(split(noise(200_000), 10_000), { size }) });
    await rejection(send(server.url, await jsonRequest(value())));
    for (const { text } of await server.all()) assert(!isJson(text));
    const { body } = await jsonRequest(value());
    assertMatch((await assertRejects(() => toBytes(body), Error)).message, /size|length|bytes/i);
  });
}

for (const length of ["3", "5", "7"]) {
  Deno.test(`a body of 6 bytes with a Content-Length of ${length} fails the request`, async () => {
    await using server = await recorder();
    // Any start of this body would be a valid document.
    const init = await jsonRequest(123456, { headers: { "content-length": length } });
    await rejection(send(server.url, init));
    assertEquals((await server.all()).filter(({ isWhole }) => isWhole), []);
  });
}

Deno.test("a source that fails midway fails the request, and cancels those after it", async () => {
  await using server = await recorder();
  const later = probeSource([noise(1)]);
  async function* rows() {
    yield "x".repeat(200_000);
    await server.begun;
    throw new Error("The disk failed");
  }
  await rejection(send(server.url, await jsonRequest([rows(), asBase64(later.stream)])));
  const [{ isWhole, text }] = await server.all();
  assertEquals([isWhole, isJson(text), later.cancels.length], [false, false, 1]);
});

Deno.test("a signal stops the request and cancels its sources", async () => {
  await using server = await recorder();
  const sources = [probeSource([noise(200_000)], "hang"), probeSource([noise(1)])];
  const controller = new AbortController();
  const value = sources.map(({ stream }) => asBase64(stream));
  const sent = send(server.url, await jsonRequest(value, { signal: controller.signal }));
  await server.begun;
  controller.abort();
  await rejection(sent);
  assertEquals((await server.all())[0].isWhole, false);
  assertEquals(sources.map(({ cancels }) => cancels.length), [1, 1]);
});

async function redirector(status: number) {
  const seen: string[] = [];
  const server = await serveNode(async (request, response) => {
    const { method, url } = await arrival(request);
    seen.push(`${method} ${url}`);
    response.writeHead(url === "/" ? status : 200, { location: "/moved" }).end();
  });
  return { ...server, seen };
}

for (const status of [301, 302, 303, 307, 308]) {
  Deno.test(`a ${status} redirect is an error, and is not followed`, async () => {
    await using server = await redirector(status);
    await rejection(send(server.url, await jsonRequest({ a: 1 })));
    assertEquals(server.seen, ["POST /"]);
  });
}

Deno.test('with redirect: "manual" the caller sees where to send it again', async () => {
  await using server = await redirector(307);
  const response = await fetch(server.url, await jsonRequest({ a: 1 }, { redirect: "manual" }));
  await response.text();
  assertEquals([response.status, response.headers.get("location")], [307, "/moved"]);
  assertEquals(server.seen, ["POST /"]);
});

Deno.test('with redirect: "follow" a 303 leads to a GET', async () => {
  await using server = await redirector(303);
  await send(server.url, await jsonRequest({ a: 1 }, { redirect: "follow" }));
  assertEquals(server.seen, ["POST /", "GET /moved"]);
});

Deno.test("a Response as a source gives a length, unless it was compressed", async () => {
  const text = "A line that compresses well.\n".repeat(5000);
  const expected = JSON.stringify({ data: base64(encode(text)) });
  for (const isCompressed of [false, true]) {
    const body = isCompressed ? gzipSync(text) : encode(text);
    const encoding = isCompressed ? { "content-encoding": "gzip" } : {};
    await using origin = await serveNode((_, response) => {
      response.writeHead(200, { "content-length": body.length, ...encoding }).end(body);
    });
    await using server = await recorder();
    const init = await jsonRequest({ data: asBase64(await fetch(origin.url)) });
    await send(server.url, init);
    assertEquals(statedLength(init), isCompressed ? null : String(expected.length));
    assertEquals((await server.all())[0].text, expected);
  }
});

Deno.test("two hundred uploads that are open at once all arrive whole", async () => {
  const COUNT = 200;
  const allBegun = gate();
  const arrived = new Map<number, unknown>();
  let begun = 0;
  await using server = await serve(async (request) => {
    if (++begun === COUNT) allBegun.open();
    const { id, ...rest } = await parseValue<{ id: number }>(request, {
      converters: { "$.data": async (reader) => base64(await toBytes(reader.readBytes())) },
    });
    arrived.set(id, rest);
    return new Response(String(id));
  });
  const bytesOf = (id: number) => noise(100_000 + id, id);
  const textOf = (id: number) => `"${id}" 😀 ქართული\n`.repeat(500);
  async function* paused(id: number) {
    for (const [index, piece] of split(bytesOf(id), 20_001).entries()) {
      if (index === 2) await allBegun.promise;
      yield piece;
    }
  }
  await Promise.all(Array.from({ length: COUNT }, async (_, id) => {
    const value = { id, data: asBase64(paused(id)), text: asText(split(encode(textOf(id)), 999)) };
    assertEquals(await send(server.url, await jsonRequest(value)), String(id));
    assertEquals(arrived.get(id), { data: base64(bytesOf(id)), text: textOf(id) });
  }));
  assertEquals(arrived.size, COUNT);
});

Deno.test("the members that init inherits count, as those of a Request do", async () => {
  await using server = await recorder();
  const controller = new AbortController();
  const request = new Request(server.url, {
    method: "PUT",
    headers: { "x-trace": "1", "content-length": "2", "content-type": "application/json" },
    body: "{}",
    signal: controller.signal,
  });
  await send(server.url, await jsonRequest([1, 2], request));
  await send(server.url, await jsonRequest([1], Object.create({ method: "PATCH", indent: 1 })));
  assertEquals(
    (await server.all()).map(({ method, headers, text }) => [method, headers["x-trace"], text]),
    [["PUT", "1", "[1,2]"], ["PATCH", undefined, "[\n 1\n]"]],
  );

  const source = probeSource([1], "hang");
  const init = await jsonRequest(source.stream, request);
  controller.abort();
  assertEquals([init.signal?.aborted, request.signal.aborted], [true, true]);
  assertEquals(source.cancels.length, 1);
});

Deno.test("a sequence has its own type, and progress ends at the stated length", async () => {
  await using server = await recorder();
  const progress = [];
  const onProgress = (...args) => progress.push(args);
  const init = await jsonRequest(asLines([1, "a"]), { multipleValues: "sequence", onProgress });
  assertEquals(progress, []);
  await send(server.url, init);
  const [{ headers, text }] = await server.all();
  assertEquals([headers["content-type"], text], ["application/json-seq", '\x1e1\n\x1e"a"\n']);
  assertEquals(progress.at(-1), [8, 8]);
});

Deno.test("after a dropped socket, aborting the signal stops the rows", async () => {
  await using server = await serveNode((request) => {
    request.once("data", () => request.socket.destroy());
  });
  const isStopped = gate();
  async function* rows() {
    try {
      for (;;) yield "x".repeat(1000);
    } finally {
      isStopped.open();
    }
  }
  const done = new AbortController();
  const init = await jsonRequest({ rows: rows() }, { signal: done.signal });
  await rejection(fetch(server.url, init).finally(() => done.abort()));
  await isStopped.promise;
});

Deno.test("a body refuses to become the text that a fetch with no streams would send", async () => {
  const { body } = await jsonRequest([1]);
  assertThrows(() => `${body}`, TypeError, "can't send a stream");
  assertEquals(await new Response(body).text(), "[1]");
});

Deno.test("a mistyped option is refused, and leaves the source untouched", async () => {
  for (const init of [{ maxdepth: 1 }, { header: {} }, { signal: new AbortController() }]) {
    const source = probeSource(["x"]);
    await assertRejects(() => jsonRequest(asBase64(source.stream), init), TypeError);
    assertThrows(() => jsonResponse(asBase64(source.stream), init), TypeError);
    assertEquals([source.pulls, source.cancels, source.stream.locked], [0, [], false]);
  }
  const init = await jsonRequest(1, { model: "a", keepalive: false, next: {}, verbose: false });
  assertEquals([init.model, await new Response(init.body).text()], ["a", "1"]);
});
