/** The `ai` package and its providers, against a loopback server. */
import { createAnthropic } from "@ai-sdk/anthropic";
import { createOpenAI } from "@ai-sdk/openai";
import { asDataUrl, asText, Attachments } from "@sluice/sluice";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { generateText } from "ai";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { arrival, serveNode } from "../../../tests/http/loopback.ts";
import { sceneTest } from "../../../tests/io/scene.ts";
import { noise } from "../../../tests/support/bytes.ts";
import { rejection } from "../../../tests/support/probes.ts";
import { importRecipe } from "../support/recipes.ts";

const bytes = noise(1_000_001);
const base64 = Buffer.from(bytes).toString("base64");
const usage = { input_tokens: 1, output_tokens: 1 };
const ANSWERS = {
  "/messages": { type: "message", content: [{ type: "text", text: "A summary" }], usage },
  "/chat/completions": {
    choices: [{ index: 0, message: { role: "assistant", content: "A summary" } }],
  },
};

/** Answers as Anthropic's and OpenAI's APIs do, after a 429 for the first `refusals` requests. */
async function api(refusals = 0) {
  const arrivals = [];
  const server = await serveNode(async (request, response) => {
    const status = arrivals.push(await arrival(request)) > refusals ? 200 : 429;
    response.writeHead(status, { "content-type": "application/json", "retry-after-ms": "1" });
    response.end(JSON.stringify(ANSWERS[request.url]));
  });
  return { ...server, arrivals, options: { baseURL: server.url, apiKey: "-" } };
}

const firstPart = ({ text }) => JSON.parse(text).messages[0].content[0];
const anthropic = (options) => createAnthropic(options)("test");
const openai = (options) => createOpenAI(options).chat("test");

/** Sends the message part that `partOf` makes, and gives that part as the server got it. */
async function sent(modelOf, partOf) {
  await using server = await api();
  using files = new Attachments();
  await generateText({
    model: modelOf({ ...server.options, fetch: files.fetch }),
    maxOutputTokens: 1,
    messages: [{ role: "user", content: [partOf(files), { type: "text", text: "?" }] }],
  });
  return firstPart(server.arrivals[0]);
}

const file = (mediaType, content) => (files) => ({
  type: "file",
  mediaType,
  data: files.add(content),
});

sceneTest(
  "ai: the recipe sends a file with its length, and again after a 429",
  {},
  async (scene) => {
    await using server = await api(1);
    const { summarize } = await importRecipe("sdks", "ai.js");
    const path = scene.path();
    writeFileSync(path, bytes);
    assertEquals(await summarize(path, "test", server.options), "A summary");
    assertEquals(server.arrivals.length, 2);
    for (const arrived of server.arrivals) {
      assert(firstPart(arrived).source.data === base64);
      assertEquals(arrived.headers["content-length"], String(arrived.size));
    }
  },
);

Deno.test("ai: OpenAI's provider makes a data URL of a plain placeholder", async () => {
  const { image_url } = await sent(openai, file("image/png", bytes));
  assert(image_url.url === `data:image/png;base64,${base64}`);
});

Deno.test("ai: asDataUrl gets a second prefix, as the manual warns", async () => {
  const { image_url } = await sent(openai, file("image/png", asDataUrl(bytes)));
  assertMatch(image_url.url.slice(0, 99), /^data:image\/png;base64,data:/);
});

Deno.test("ai: a file needs its whole media type", async () => {
  assertMatch((await rejection(sent(openai, file("image", bytes)))).message, /subtype/);
});

Deno.test("ai: Anthropic's provider fails on text/plain, so text goes in a text part", async () => {
  const text = 'Two "lines"\nof text';
  const failure = await rejection(sent(anthropic, file("text/plain", new Blob([text]))));
  assertEquals(failure.name, "InvalidCharacterError");
  const part = await sent(anthropic, (files) => ({
    type: "text",
    text: files.add(asText(new Blob([text]))),
  }));
  assertEquals(part.text, text);
});
