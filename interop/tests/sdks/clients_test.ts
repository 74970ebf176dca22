import { asBase64, asText, Attachments } from "@sluice/sluice";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import type { IncomingMessage, ServerResponse } from "node:http";
import { arrival, serveNode } from "../../../tests/http/loopback.ts";
import { noise } from "../../../tests/support/bytes.ts";
import { gate, probeSource, rejection } from "../../../tests/support/probes.ts";
import { type Settings, type Vendor, VENDORS } from "../support/clients.ts";

type Move = (request: IncomingMessage, response: ServerResponse) => unknown;

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");
const bytes = noise(1_000_001);
const JSON_TYPE = { "content-type": "application/json" };
const RETRY_NOW = { ...JSON_TYPE, "retry-after-ms": "1" };

/** A vendor's API, which makes the `moves` in turn and then answers, and a client of it. */
async function api(
  vendor: Vendor,
  moves: Move[] = [],
  settings: Partial<Settings> = {},
) {
  const messages = [];
  let calls = 0;
  const server = await serveNode(async (request, response) => {
    const move = moves[calls++];
    if (move) return move(request, response);
    const { text, size, headers, url } = await arrival(request);
    const message = vendor.read(JSON.parse(text));
    messages.push({ ...message, url, size, length: headers["content-length"] });
    response.writeHead(200, JSON_TYPE).end(
      JSON.stringify(vendor.answer(`Re: ${message.text}`)),
    );
  });
  const files = new Attachments();
  const client = (await vendor.load())({
    url: server.url,
    fetch: files.fetch,
    ...settings,
  });
  return { ...server, files, client, messages, calls: () => calls };
}

const after = (status: number, headers = {}): Move => async (request, response) => {
  await arrival(request);
  response.writeHead(status, { ...RETRY_NOW, ...headers }).end("{}");
};
const atOnce = (status: number): Move => (_, response) =>
  response.writeHead(status, RETRY_NOW).end("{}");
/** Makes `move` once the start of the file has come. */
const midway = (move: Move): Move => (request, response) => {
  let size = 0;
  request.on("data", function count(chunk) {
    if ((size += chunk.length) < 10_000) return;
    request.off("data", count);
    move(request, response);
  });
};
const drop = midway((request) => request.socket.destroy());

/** A source that stalls half-way, and a promise of its being closed. */
function stalling() {
  const closed = gate();
  const stream = new ReadableStream({
    start: (controller) => controller.enqueue(noise(200_000)),
    cancel: () => closed.open(),
  });
  return { content: asBase64(stream), closed: closed.promise };
}

/** The messages of an error and its causes, since clients wrap what `fetch` throws. */
const story = (error) => error ? `${error.message} ${story(error.cause)}` : "";

for (const [name, vendor] of Object.entries(VENDORS)) {
  Deno.test(`${name}: a file and a text arrive whole`, async () => {
    await using server = await api(vendor);
    const { files, client, messages } = server;
    const text = '"שלום" 😀\n\\'.repeat(9999);
    const data = files.add(new Blob([bytes]));
    assert(
      await client.ask({ data, text: `<${files.add(asText(text))}>` }) ===
        `Re: <${text}>`,
    );
    assert(messages[0].data === base64(bytes));
    assertEquals(messages[0].length, String(messages[0].size));
  });

  Deno.test(`${name}: text that looks like a placeholder stays text`, async () => {
    await using server = await api(vendor);
    const { files, client, messages } = server;
    const data = files.add(bytes);
    const text = `${data.slice(0, -1)}x ${new Attachments().add(bytes)}`;
    assertEquals(await client.ask({ data, text }), `Re: ${text}`);
    assertEquals(await client.ask({ data: "aGk=", text }), `Re: ${text}`);
    assert(messages[0].data === base64(bytes) && messages[1].data === "aGk=");
  });

  const failures = {
    "a 429": after(429),
    "a 500": after(500),
    "a dropped socket": drop,
  };
  for (const [failure, move] of Object.entries(failures)) {
    // This SDK retries no network error of Deno's, Bun's or Node's, whatever the body.
    if (name === "genai" && move === drop) continue;
    Deno.test(`${name}: it retries after ${failure}, and the source is opened anew`, async () => {
      await using server = await api(vendor, [move], { retries: 1 });
      const { files, client, messages } = server;
      const opened = [];
      const open = () => (opened.push(probeSource([bytes])), opened.at(-1).stream);
      const text = files.add(new Blob(["hi"]));
      assertEquals(
        await client.ask({ data: files.add(asBase64(open)), text }),
        "Re: aGk=",
      );
      assert(messages[0].data === base64(bytes));
      assertEquals(
        opened.map(({ isOver, cancels }) => isOver || cancels.length === 1),
        [true, true],
      );
    });
  }

  Deno.test(`${name}: it retries after a 429 that comes before the upload ends`, async () => {
    await using server = await api(vendor, [midway(atOnce(429))], {
      retries: 1,
    });
    const sources = [
      probeSource([bytes]),
      probeSource([noise(200_000)], "hang"),
    ];
    const waiting = [...sources];
    await server.client.ask({
      data: server.files.add(asBase64(() => waiting.pop().stream)),
    });
    assert(server.messages[0].data === base64(bytes));
    assertEquals(sources[1].cancels.length, 1);
  });

  Deno.test(`${name}: a retry of a spent stream sends nothing, and says what to do`, async () => {
    await using server = await api(vendor, [after(500)], { retries: 1 });
    const data = server.files.add(asBase64(probeSource([bytes]).stream));
    assertMatch(
      story(await rejection(server.client.ask({ data }))),
      /function that opens/,
    );
    assertEquals(server.calls(), 1);
  });

  Deno.test(`${name}: a deleted placeholder sends nothing, and says so`, async () => {
    await using server = await api(vendor);
    const data = server.files.add(bytes);
    server.files.delete(data);
    assertMatch(story(await rejection(server.client.ask({ data }))), /deleted/);
    assertEquals(server.calls(), 0);
  });

  Deno.test(`${name}: an early 413 is the client's error, and closes the source`, async () => {
    await using server = await api(vendor, [atOnce(413)]);
    const { content, closed } = stalling();
    const error = await rejection(
      server.client.ask({ data: server.files.add(content) }),
    );
    assertEquals(error.status ?? error.response.status, 413);
    await closed;
  });

  Deno.test(`${name}: a dropped socket closes the source`, async () => {
    await using server = await api(vendor, [drop]);
    const { content, closed } = stalling();
    await rejection(server.client.ask({ data: server.files.add(content) }));
    await closed;
  });

  Deno.test(`${name}: its timeout closes the source`, async () => {
    await using server = await api(vendor, [arrival], { timeout: 50 });
    const { content, closed } = stalling();
    const error = await rejection(
      server.client.ask({ data: server.files.add(content) }),
    );
    assertMatch(story(error), /timed out|timeout|aborted/i);
    await closed;
  });

  Deno.test(`${name}: an abort closes the source, and the server has no whole body`, async () => {
    const controller = new AbortController();
    const arrived = gate();
    const abort: Move = (
      request,
    ) => (arrived.open(arrival(request)), controller.abort());
    await using server = await api(vendor, [abort]);
    const { content, closed } = stalling();
    const { signal } = controller;
    const error = await rejection(
      server.client.ask({ data: server.files.add(content), signal }),
    );
    assertMatch(story(error), /abort|cancel/i);
    await closed;
    assertEquals((await arrived.promise).isWhole, false);
  });

  Deno.test(`${name}: a streamed answer comes piece by piece`, async () => {
    const pieces = ["One", "Two", "Three"];
    const seen = pieces.map(() => gate());
    let data;
    await using server = await api(vendor, [async (request, response) => {
      data = vendor.read(JSON.parse((await arrival(request)).text)).data;
      response.writeHead(200, { "content-type": "text/event-stream" });
      for (const [i, piece] of pieces.entries()) {
        response.write(vendor.event(piece));
        await seen[i].promise;
      }
      response.end();
    }]);
    const got = [];
    for await (
      const piece of server.client.stream({ data: server.files.add(bytes) })
    ) {
      seen[got.push(piece) - 1].open();
    }
    assertEquals([got, data === base64(bytes)], [pieces, true]);
  });

  Deno.test(`${name}: calls at once each get their own file, and may share one`, async () => {
    await using server = await api(vendor);
    const { files, client, messages } = server;
    const shared = files.add(asText("shared"));
    const ids = Array.from({ length: 20 }, (_, id) => id);
    const fileOf = (id: number) => noise(150_000 + id, id + 1);
    await Promise.all(ids.map(async (id) => {
      const answer = await client.ask({
        data: files.add(fileOf(id)),
        text: `${id} ${shared}`,
      });
      assertEquals(answer, `Re: ${id} shared`);
    }));
    for (const { data, text } of messages) {
      assert(data === base64(fileOf(parseInt(text))));
    }
  });

  Deno.test(`${name}: a 307 and a 308 get the file again`, async () => {
    const moves = [
      after(307, { location: "/moved" }),
      after(308, { location: "/again" }),
    ];
    await using server = await api(vendor, moves);
    await server.client.ask({ data: server.files.add(new Blob([bytes])) });
    const [{ url, data }] = server.messages;
    assertEquals([url, data === base64(bytes)], ["/again", true]);
  });
}
