import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { gzipSync } from "node:zlib";
import { AssetError, httpStore, LimitError } from "../../../mod.ts";
import { split } from "../../support/bytes.ts";
import { gate, probeSource, rejection, turn } from "../../support/probes.ts";
import { sample } from "./conformance.ts";
import { bucket, listen } from "./fixtures.ts";

const [checksum, bytes] = sample(5000);
const name = `${checksum.slice(0, 2)}/${checksum.slice(2)}`;
const UNUSED = "http://127.0.0.1/";

Deno.test("an HTTP store puts names below its URL, with its query and headers", async () => {
  const seen = [];
  const handle = bucket();
  await using server = await listen((request, response) => {
    seen.push(`${request.method} ${request.url} ${request.headers["x-key"]}`);
    handle(request, response);
  });
  const options = { headers: { "x-key": "k" } };
  await httpStore(`${server.url}/a?token=1#part`, options).put(checksum, bytes);
  const store = httpStore(new URL(`${server.url}/a/?token=1`), options);
  assertEquals([await store.has(checksum), await store.get(checksum)], [true, bytes]);
  assertEquals(seen, ["PUT", "HEAD", "GET"].map((method) => `${method} /a/${name}?token=1 k`));
});

Deno.test("an HTTP store refuses a bad URL or option", () => {
  for (const url of ["folder", "file:///tmp", "s3://bucket", undefined]) {
    assertThrows(() => httpStore(url), TypeError, "http: or https:");
  }
  assertThrows(() => httpStore(UNUSED, { header: {} }), TypeError, "headers");
  assertThrows(() => httpStore(UNUSED, { fetch: {} }), TypeError, "function");
});

Deno.test("a failing status is an error and not a missing asset, and shows no secret", async () => {
  for (const status of [401, 403, 500, 507]) {
    const body = probeSource([], "hang");
    const fetch = (_, init) => new Response(init.method === "PUT" ? body.stream : null, { status });
    const store = httpStore(`${UNUSED}?secret`, { fetch });
    for (const call of [store.has, store.get, (checksum) => store.put(checksum, bytes)]) {
      const error = await assertRejects(() => call(checksum), AssetError, name);
      assertEquals([error.code, error.status], ["http-status", status]);
      assert(!error.message.includes("secret"));
    }
    await turn();
    assertEquals(body.cancels.length, 1);
  }
});

Deno.test("a redirect to a sign-in page passes neither for a put nor for the asset", async () => {
  await using server = await listen((request, response) => {
    request.resume();
    if (request.url === "/login") response.writeHead(200, { "content-type": "text/html" }).end();
    else response.writeHead(303, { location: "/login" }).end();
  });
  const following = (url, init) => fetch(url, { ...init, redirect: "follow" });
  for (const options of [{}, { fetch: following }]) {
    const store = httpStore(server.url, options);
    await assertRejects(() => store.put(checksum, bytes), AssetError, "PUT");
    assertEquals(await store.has(checksum), false);
  }
});

Deno.test("an HTTP store reads a body of unknown length, or a compressed one", async () => {
  const fetch = () => new Response(probeSource(split(bytes, 1, 700)).stream);
  assertEquals(await httpStore(UNUSED, { fetch }).get(checksum), bytes);
  await using server = await listen((_, response) => {
    response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(bytes));
  });
  assertEquals(await httpStore(server.url).get(checksum), bytes);
});

Deno.test("an HTTP store stops reading a body that is too large, whatever it claims", async () => {
  for (const [length, pulls] of [[undefined, 11], ["10", 11], ["99999999999", 0]]) {
    const body = probeSource(Array(1000).fill(bytes));
    const headers = new Headers(length && { "content-length": length });
    const fetch = () => ({ status: 200, headers, body: body.stream });
    const get = httpStore(UNUSED, { fetch }).get(checksum, { maxAssetSize: 50_000 });
    await assertRejects(() => get, LimitError);
    await turn();
    assertEquals([body.pulls, body.cancels.length], [pulls, 1]);
  }
});

Deno.test("a body that is cut short rejects", async () => {
  await using server = await listen((_, response) => {
    response.writeHead(200, { "content-length": bytes.length });
    response.write(bytes.subarray(0, 100), () => response.destroy());
  });
  await assertRejects(() => httpStore(server.url).get(checksum));
});

Deno.test("an HTTP store bounds its requests, and an abort ends waiting and hung ones", async () => {
  const signals = [];
  const fetch = (_, { signal }) => (signals.push(signal), gate().promise);
  const store = httpStore(UNUSED, { fetch });
  const [running, waiting] = [new AbortController(), new AbortController()];
  const start = ({ signal }) =>
    Promise.all(Array.from({ length: 64 }, () => rejection(store.get(checksum, { signal }))));
  const [first, second] = [start(running), start(waiting)];
  waiting.abort("second");
  assertEquals(new Set(await second), new Set(["second"]));
  running.abort("first");
  assertEquals(new Set(await first), new Set(["first"]));
  assertEquals(signals.map((signal) => signal.aborted), Array(64).fill(true));
});
