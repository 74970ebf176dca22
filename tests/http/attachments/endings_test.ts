import { asBase64, Attachments } from "@sluice/sluice";
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { noise, split } from "../../support/bytes.ts";
import { gate, probeSignal, probeSource, rejection } from "../../support/probes.ts";
import { isJson, recorder, serveNode } from "../loopback.ts";
import { base64, post, spy, URL_UNUSED } from "./calls.ts";

const boom = new Error("The disk failed");

/** A body with a source that stalls half-way and one behind it, and how often each was cancelled. */
function stalling(files: Attachments) {
  const sources = [probeSource([noise(200_000)], "hang"), probeSource([noise(1)])];
  return {
    value: sources.map(({ stream }) => files.add(asBase64(stream))),
    cancels: () => sources.map(({ cancels }) => cancels.length),
  };
}

for (const asRequest of [false, true]) {
  Deno.test(`the signal of ${asRequest ? "a Request" : "init"} closes every source`, async () => {
    await using server = await recorder();
    using files = new Attachments();
    const { value, cancels } = stalling(files);
    const controller = new AbortController();
    const init = post(value, { signal: controller.signal });
    const sent = files.fetch(...asRequest ? [new Request(server.url, init)] : [server.url, init]);
    await server.begun;
    controller.abort(boom);
    assertStrictEquals(await rejection(sent), boom);
    assertEquals([cancels(), (await server.all())[0].isWhole], [[1, 1], false]);
  });
}

Deno.test("a signal that has aborted sends nothing, and none keeps a listener", async () => {
  const inner = spy();
  using files = new Attachments({ fetch: (url, { signal: _, ...init }) => inner.fetch(url, init) });
  const { signal, abort, listeners } = probeSignal();
  await files.fetch(URL_UNUSED, post(files.add(noise(9)), { signal }));
  assertEquals(listeners.size, 0);
  abort(boom);
  const { value, cancels } = stalling(files);
  assertStrictEquals(await rejection(files.fetch(URL_UNUSED, post(value, { signal }))), boom);
  assertEquals([inner.sent.length, cancels(), listeners.size], [1, [1, 1], 0]);
});

Deno.test("a dropped socket closes every source", async () => {
  await using server = await serveNode((request) => {
    request.once("data", () => request.socket.destroy());
  });
  using files = new Attachments();
  const { value, cancels } = stalling(files);
  await rejection(files.fetch(server.url, post(value)));
  assertEquals(cancels(), [1, 1]);
});

for (const status of [200, 401, 413, 500]) {
  Deno.test(`an early ${status} closes every source, and can be read`, async () => {
    await using server = await serveNode((_, response) => response.writeHead(status).end("No"));
    using files = new Attachments();
    const { value, cancels } = stalling(files);
    const response = await files.fetch(server.url, post(value));
    if (!response.ok) assertEquals(cancels(), [1, 1]);
    assertEquals([response.status, response.url, await response.text()], [
      status,
      server.url,
      "No",
    ]);
    assertEquals(cancels(), [1, 1]);
  });
}

Deno.test("an upload goes on beside an answer that has begun, until that is cancelled", async () => {
  await using server = await serveNode((request, response) => request.pipe(response));
  using files = new Attachments();
  const bytes = noise(5_000_000);
  const echo = await files.fetch(server.url, post(files.add(bytes)));
  assert(await echo.json() === base64(bytes));

  const { value, cancels } = stalling(files);
  const response = await files.fetch(server.url, post(value));
  assertEquals(cancels(), [0, 0]);
  await response.body.cancel();
  assertEquals(cancels(), [1, 1]);
});

Deno.test("a fetch that fails before it reads closes every source", async () => {
  using files = new Attachments({ fetch: () => Promise.reject(boom) });
  const { value, cancels } = stalling(files);
  assertStrictEquals(await rejection(files.fetch(URL_UNUSED, post(value))), boom);
  assertEquals(cancels(), [1, 1]);
});

Deno.test("disposing fails an upload that is under way", async () => {
  await using server = await recorder();
  let sent, body;
  {
    using files = new Attachments();
    body = stalling(files);
    sent = rejection(files.fetch(server.url, post(body.value)));
    await server.begun;
  }
  assertEquals([(await sent).name, body.cancels()], ["AbortError", [1, 1]]);
});

Deno.test("deleting leaves an upload that is under way alone", async () => {
  await using server = await recorder();
  using files = new Attachments();
  const isDeleted = gate();
  async function* slow() {
    yield noise(200_000);
    await isDeleted.promise;
  }
  const value = [slow(), probeSource([noise(5)]).stream].map((one) => files.add(asBase64(one)));
  const sent = files.fetch(server.url, post(value));
  await server.begun;
  value.forEach((placeholder) => files.delete(placeholder));
  isDeleted.open();
  await (await sent).text();
  assertEquals(JSON.parse((await server.all())[0].text), [noise(200_000), noise(5)].map(base64));
});

Deno.test("a source that fails is the call's error, and the server has no whole body", async () => {
  await using server = await recorder();
  using files = new Attachments();
  const later = probeSource([noise(1)]);
  async function* failing() {
    yield noise(200_000);
    await server.begun;
    throw boom;
  }
  const value = [failing(), later.stream].map((source) => files.add(asBase64(source)));
  assertStrictEquals(await rejection(files.fetch(server.url, post(value))), boom);
  const [{ isWhole, text }] = await server.all();
  assertEquals([isWhole, isJson(text), later.cancels.length], [false, false, 1]);
});

Deno.test("a source of another size than stated fails the call", async () => {
  for (const size of [199_990, 200_010]) {
    await using server = await recorder();
    using files = new Attachments();
    const placeholder = files.add(asBase64(split(noise(200_000), 10_000), { size }));
    await assertRejects(() => files.fetch(server.url, post(placeholder)), RangeError, "bytes");
    assertEquals((await server.all()).filter(({ isWhole }) => isWhole), []);
  }
});

Deno.test("a throw from onProgress fails the call and closes every source", async () => {
  using files = new Attachments({
    ...spy(),
    onProgress() {
      throw boom;
    },
  });
  const { value, cancels } = stalling(files);
  assertStrictEquals(await rejection(files.fetch(URL_UNUSED, post(value))), boom);
  assertEquals(cancels(), [1, 1]);
});

Deno.test("a fetch that reads a clone of the request, as a logger would, gets it twice", async () => {
  const texts = [];
  using files = new Attachments({
    async fetch(input, init) {
      const request = new Request(input, init);
      texts.push(await request.clone().text(), await request.text());
      return new Response();
    },
  });
  await files.fetch(URL_UNUSED, post(files.add(noise(100_000))));
  assertEquals(texts, Array(2).fill(`"${base64(noise(100_000))}"`));
});

Deno.test("an early answer keeps a status that new Response would refuse", async () => {
  for (const line of ["400 Ungültig €", "200 Gültig €", "999 Denied", "600 "]) {
    await using server = await serveNode(({ socket }) => {
      socket.write(`HTTP/1.1 ${line}\r\ncontent-length: 2\r\nconnection: close\r\n\r\nNo`);
    });
    const plain = await fetch(server.url);
    await plain.text();
    using files = new Attachments();
    const { value, cancels } = stalling(files);
    const response = await files.fetch(server.url, post(value));
    for (const copy of [response.clone(), response]) {
      assertEquals(
        [copy.status, copy.statusText, copy.ok, copy.url, await copy.text()],
        [plain.status, plain.statusText, plain.ok, server.url, "No"],
      );
    }
    assertEquals(cancels(), [1, 1]);
  }
});

Deno.test("a source's error names its place in the body", async () => {
  using files = new Attachments({ fetch: spy().fetch });
  const data = files.add(asBase64([noise(3)], { size: 6 }));
  const sent = files.fetch(URL_UNUSED, post({ messages: [{ 1: "a", data: `x${data}` }] }));
  await assertRejects(() => sent, Error, "$.messages[0].data");
});
