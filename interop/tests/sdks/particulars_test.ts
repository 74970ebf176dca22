import { Attachments, jsonRequest } from "@sluice/sluice";
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { AwsClient } from "aws4fetch";
import axios from "axios";
import ky from "ky";
import nodeFetch from "node-fetch";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import OpenAI from "openai";
import { arrival, recorder, serveNode } from "../../../tests/http/loopback.ts";
import { noise } from "../../../tests/support/bytes.ts";
import { rejection, runtime } from "../../../tests/support/probes.ts";
import { importRecipe } from "../support/recipes.ts";

const bytes = noise(1_000_001);
const base64 = Buffer.from(bytes).toString("base64");

Deno.test("the recipe sends a file from disk with its length, and again after a 429", async () => {
  const arrivals = [];
  await using server = await serveNode(async (request, response) => {
    const status = arrivals.push(await arrival(request)) === 1 ? 429 : 200;
    response.writeHead(status, {
      "content-type": "application/json",
      "retry-after-ms": "1",
    });
    response.end('{"id":"answer"}');
  });
  const { summarize } = await importRecipe("sdks", "anthropic.js");
  const folder = mkdtempSync(join(tmpdir(), "sluice-recipe-"));
  using _ = { [Symbol.dispose]: () => rmSync(folder, { recursive: true }) };
  writeFileSync(join(folder, "a.pdf"), bytes);
  const options = { baseURL: server.url, apiKey: "-" };
  assertEquals(
    (await summarize(join(folder, "a.pdf"), "test", options)).id,
    "answer",
  );
  assertEquals(arrivals.length, 2);
  for (const { text, size, headers } of arrivals) {
    assert(JSON.parse(text).messages[0].content[0].source.data === base64);
    assertEquals(headers["content-length"], String(size));
  }
});

Deno.test("openai: a form passes through, unless a placeholder is in it", async () => {
  await using server = await recorder();
  using files = new Attachments();
  const client = new OpenAI({
    baseURL: server.url,
    apiKey: "-",
    fetch: files.fetch,
    maxRetries: 0,
  });
  const upload = (content) =>
    client.files.create({
      file: new File([content], "batch.jsonl"),
      purpose: "batch",
    });
  const placeholder = files.add(bytes);
  assertMatch(
    (await rejection(upload(`"${placeholder}"`))).cause.message,
    /not JSON/,
  );
  await upload("The file itself");
  const arrivals = await server.all();
  assertEquals(arrivals.map(({ text }) => text.includes("The file itself")), [
    true,
  ]);
});

// On Deno and Bun, ky refuses its option, whatever the body.
Deno.test(
  "ky and axios: their own progress options make a stream, which is filled too",
  {
    ignore: runtime !== "node",
  },
  async () => {
    await using server = await recorder();
    using files = new Attachments();
    const { fetch } = files;
    const json = { data: files.add(bytes), filler: "x".repeat(200_000) };
    const onUploadProgress = () => {};
    await ky.post(server.url, { json, fetch, onUploadProgress }).text();
    await axios.post(server.url, json, {
      adapter: "fetch",
      env: { fetch },
      onUploadProgress,
    });
    const expected = JSON.stringify({ ...json, data: base64 });
    assertEquals((await server.all()).map(({ text }) => text === expected), [
      true,
      true,
    ]);
  },
);

Deno.test("a client that was not given fetch sends words that say so", async () => {
  await using server = await recorder();
  using files = new Attachments();
  await ky.post(server.url, { json: [files.add(bytes)] }).text();
  assertMatch((await server.all())[0].text, /not-sent-pass-Attachments-fetch/);
});

Deno.test("aws4fetch: a signed request is sent, unless it states the placeholder's hash", async () => {
  await using server = await recorder();
  using files = new Attachments();
  const body = JSON.stringify({ data: files.add(bytes) });
  const filled = JSON.stringify({ data: base64 });
  const hashOf = (text) => ({
    "x-amz-content-sha256": createHash("sha256").update(text).digest("hex"),
  });
  async function send(service, headers = {}) {
    const aws = new AwsClient({ accessKeyId: "-", secretAccessKey: "-", region: "test", service });
    const response = await files.fetch(
      await aws.sign(server.url, { method: "PUT", body, headers }),
    );
    await response.text();
  }
  await assertRejects(() => send("s3", hashOf(body)), TypeError, "hashed for the header x-amz");
  await send("s3");
  await send("s3", hashOf(filled));
  // Only the server can tell which body this signature covers.
  await send("bedrock");
  const arrivals = await server.all();
  assertEquals(arrivals.map(({ text }) => text === filled), [true, true, true]);
  assertEquals(
    arrivals.map(({ headers }) => headers["x-amz-content-sha256"]),
    ["UNSIGNED-PAYLOAD", hashOf(filled)["x-amz-content-sha256"], undefined],
  );
});

// Bun puts its own fetch in node-fetch's place.
Deno.test("node-fetch, which takes no web stream, fails and sends nothing", {
  ignore: runtime === "bun",
}, async () => {
  await using server = await recorder();
  using files = new Attachments({ fetch: nodeFetch });
  const init = { method: "POST", body: JSON.stringify(files.add(bytes)) };
  await assertRejects(
    () => files.fetch(server.url, init),
    TypeError,
    "can't send a stream",
  );
  const request = await jsonRequest([1]);
  await assertRejects(
    () => nodeFetch(server.url, request),
    TypeError,
    "can't send a stream",
  );
  assertEquals(await server.all(), []);
});
