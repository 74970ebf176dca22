import { asBase64, asDataUrl, asHex, asText, Attachments, jsonRequest } from "@sluice/sluice";
import { assert, assertEquals, assertMatch, assertStrictEquals } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { encode, noise, split } from "../../support/bytes.ts";
import { gate } from "../../support/probes.ts";
import { arrival, recorder, serveNode } from "../loopback.ts";
import { base64, JSON_TYPE, post, spy, URL_UNUSED } from "./calls.ts";

Deno.test("each placeholder becomes its content, and the body has its exact length", async () => {
  await using server = await recorder();
  const progress = [];
  using files = new Attachments({ onProgress: (...args) => progress.push(args) });
  const bytes = noise(300_001);
  const text = '"שלום" 😀\n\\'.repeat(20_000) + '"';
  const shape = (blob, url, hex, words, empty) => ({
    blob,
    é: [`data:image/png;base64,${blob}`, `${blob}${blob}`, url],
    [hex]: `😀 "${words}" \\${empty}`,
  });
  const value = shape(
    files.add(new Blob([bytes])),
    files.add(asDataUrl(bytes, { type: 'text/plain;charset="utf-8"' })),
    files.add(asHex(split(bytes, 7001), { size: bytes.length })),
    files.add(asText(text)),
    files.add(new Uint8Array()),
  );
  await (await files.fetch(server.url, post(value))).text();

  const expected = JSON.stringify(shape(
    base64(bytes),
    `data:text/plain;charset="utf-8";base64,${base64(bytes)}`,
    Buffer.from(bytes).toString("hex"),
    text,
    "",
  ));
  const size = encode(expected).length;
  const [{ text: received, headers }] = await server.all();
  assert(received === expected);
  assertEquals(headers["content-length"], String(size));
  assertEquals(progress.at(-1), [size, size]);
  assert(progress.length > 10 && progress.every(([n], i) => i === 0 || n > progress[i - 1][0]));
});

Deno.test("text in any chunks, at any depth of JSON in a string, is sent as if it stood there", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.string({ unit: fc.constantFrom('"', "\\", "\n", "é", "😀", "a") })),
      fc.string({ unit: fc.constantFrom('"', "\\", "{", "a") }),
      fc.nat(3),
      async (pieces, around, depth) => {
        const inner = spy();
        using files = new Attachments(inner);
        const shape = (text: string, bytes: string) => {
          let value: unknown = { text: around + "x" + text + around, bytes };
          for (let i = 0; i < depth; i++) value = [`<${text}>`, JSON.stringify(value)];
          return value;
        };
        const text = files.add(asText({
          async *[Symbol.asyncIterator]() {
            yield* pieces;
          },
        }));
        await files.fetch(URL_UNUSED, post(shape(text, files.add(encode("hi")))));
        assertEquals(inner.sent[0].text, JSON.stringify(shape(pieces.join(""), "aGk=")));
      },
    ),
    { seed: 12, numRuns: 100 },
  ));

const FORMS = {
  "a string": (url, text) => [url, { method: "PUT", headers: JSON_TYPE, body: text }],
  "bytes": (url, text) => [new URL(url), { method: "PUT", headers: JSON_TYPE, body: encode(text) }],
  "a Blob": (url, text) => [url, {
    method: "PUT",
    body: new Blob([text], { type: "application/json" }),
  }],
  "a stream": (url, text) => [url, {
    method: "PUT",
    headers: JSON_TYPE,
    body: ReadableStream.from(split(encode(text), 7)),
    duplex: "half",
  }],
  "a Request": (url, text) => [new Request(url, { method: "PUT", headers: JSON_TYPE, body: text })],
  "a Request and init": (url, text) => [
    new Request(url, { method: "POST", body: text }),
    { method: "PUT", headers: JSON_TYPE },
  ],
  "inherited members": (url, text) => [
    url,
    Object.create({ method: "PUT", headers: JSON_TYPE, body: text }),
  ],
  "a stated length": (url, text) => [url, {
    method: "PUT",
    headers: { ...JSON_TYPE, "Content-Length": String(encode(text).length) },
    body: text,
  }],
};

for (const [name, form] of Object.entries(FORMS)) {
  Deno.test(`a call with ${name} is sent whole, with a placeholder or none`, async () => {
    await using server = await recorder();
    using files = new Attachments();
    const { fetch } = files;
    for (const data of [files.add(encode("hi")), files.add(asBase64(["hi"].values())), "aGk="]) {
      await (await fetch(...form(server.url, JSON.stringify({ é: data })))).text();
    }
    const arrivals = await server.all();
    assertEquals(
      arrivals.map((one) => [one.method, one.headers["content-type"].split(";")[0], one.text]),
      Array(3).fill(["PUT", "application/json", '{"é":"aGk="}']),
    );
  });
}

Deno.test("a Request that shows no body, as Firefox's do, is searched all the same", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const request = new Request(URL_UNUSED, post([files.add(encode("hi"))]));
  await files.fetch(Object.defineProperty(request, "body", { value: undefined }));
  assertEquals(inner.sent[0].text, '["aGk="]');
});

Deno.test("a Request is searched to its end, however much text comes first", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const filler = "x".repeat(9_000_000);
  await files.fetch(new Request(URL_UNUSED, post([filler, files.add(encode("hi"))])));
  assert(inner.sent[0].text === JSON.stringify([filler, "aGk="]));
});

Deno.test("JSON Lines may have placeholders, and a string keeps its default type", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const line = JSON.stringify({ a: files.add(encode("hi")) }) + "\n";
  const headers = { "content-type": "application/x-ndjson" };
  await files.fetch(URL_UNUSED, { method: "POST", headers, body: line + line });
  await files.fetch(URL_UNUSED, { method: "POST", body: line });
  assertEquals(inner.sent.map(({ text }) => text), ['{"a":"aGk="}\n'.repeat(2), '{"a":"aGk="}\n']);
  assertMatch(new Headers(inner.sent[1].init.headers).get("content-type"), /^text\/plain/);
});

Deno.test("a request with no placeholder reaches fetch as the very same arguments", async () => {
  const calls = [];
  const answer = new Response();
  using files = new Attachments({
    fetch: (...args) => Promise.resolve((calls.push(args), answer)),
  });
  files.add(encode("hi"));
  const form = new FormData();
  form.set("file", new Blob([noise(100)]));
  const bodies = ["not JSON", noise(100), new Blob(["{}"]), form, new ReadableStream(), null];
  const request = new Request(URL_UNUSED, post({ a: 1 }));
  for (const args of [[URL_UNUSED], [request], ...bodies.map((body) => [URL_UNUSED, { body }])]) {
    assertStrictEquals(await files.fetch(...args), answer);
    assert(calls.at(-1).length === args.length && args.every((a, i) => a === calls.at(-1)[i]));
  }
  assertEquals(await request.json(), { a: 1 });
});

for (const asRequest of [false, true]) {
  const name = asRequest ? "a Request" : "init";
  Deno.test(`a live stream of JSON in ${name} is not held until it ends`, async () => {
    const hasBegun = gate();
    await using server = await serveNode(async (request, response) => {
      hasBegun.open();
      response.end((await arrival(request)).text);
    });
    using files = new Attachments();
    files.add(encode("hi"));
    async function* rows() {
      yield 1;
      await hasBegun.promise;
      yield 2;
    }
    const init = await jsonRequest(rows());
    const sent = asRequest
      ? files.fetch(new Request(server.url, init))
      : files.fetch(server.url, init);
    assertEquals(await (await sent).text(), "[1,2]");
  });
}

Deno.test("text that only looks like a placeholder stays text", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  using others = new Attachments();
  const real = files.add(encode("hi"));
  const changed = [...real].map((c, i) =>
    real.slice(0, i) + (c === "0" ? "1" : "0") + real.slice(i + 1)
  );
  const fakes = [...changed, real.slice(0, -1), real.toUpperCase(), others.add(encode("no")), "$&"];
  await files.fetch(URL_UNUSED, post([...fakes, real.slice(0, 70) + real]));
  assertEquals(JSON.parse(inner.sent[0].text), [...fakes, real.slice(0, 70) + "aGk="]);
});

Deno.test("a placeholder inside an attachment stays text", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const secret = files.add(encode("secret"));
  await files.fetch(URL_UNUSED, post([files.add(asText(secret))]));
  assertEquals(JSON.parse(inner.sent[0].text), [secret]);
});

Deno.test("a placeholder needs no escaping, names the cure, and is not base64", () => {
  using files = new Attachments();
  const placeholders = Array.from({ length: 100 }, () => files.add(encode("hi")));
  assertEquals(new Set(placeholders).size, 100);
  for (const placeholder of placeholders) {
    assertMatch(placeholder, /^[\w-]*pass-Attachments-fetch[\w-]*$/);
    assertEquals(placeholder.length % 4, 1);
  }
});

Deno.test("it may stand in for the global fetch, for a client that takes no other", async () => {
  await using server = await recorder();
  using files = new Attachments();
  const original = globalThis.fetch;
  globalThis.fetch = files.fetch;
  try {
    await (await fetch(server.url, post([files.add(encode("hi"))]))).text();
  } finally {
    globalThis.fetch = original;
  }
  assertEquals((await server.all())[0].text, '["aGk="]');
});

Deno.test("a media type with quotes stays valid in a string that holds JSON", async () => {
  const blob = new Blob(["hi"], { type: 'text/plain;charset="utf-8"' });
  const expected = `data:${blob.type};base64,aGk=`;
  for (const source of [blob, () => blob]) {
    using files = new Attachments({ fetch: (_, init) => Promise.resolve(new Response(init.body)) });
    const body = { arguments: JSON.stringify({ url: files.add(asDataUrl(source)) }) };
    const sent = await (await files.fetch(URL_UNUSED, post(body))).json();
    assertEquals(JSON.parse(sent.arguments), { url: expected });
  }
});
