import Anthropic from "@anthropic-ai/sdk";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import OpenAI from "openai";
import { z } from "zod";
import { split, toArray } from "../../../tests/support/bytes.ts";
import { outcome } from "../../../tests/support/json.ts";
import { gate } from "../../../tests/support/probes.ts";
import { importRecipe, root } from "../support/recipes.ts";
import { serveModel, WIRE } from "./model_server.ts";

const structured = await importRecipe("models", "structured_output.js");
const tools = await importRecipe("models", "tool_calls.js");
const { fromEvents } = await importRecipe("models", "server_sent_events.js");

const REQUEST = { model: "test", max_tokens: 100, messages: [{ role: "user", content: "Plan." }] };
const Plan = z.object({ title: z.string(), steps: z.array(z.string()) });
const PLAN = { title: "Tea 😀 茶", steps: ['Boil "water"', "Wait\nand pour"] };
const DELTAS = split(JSON.stringify(PLAN), 3, 7, 5);

const clientOf = (Client, { url }) => new Client({ baseURL: url, apiKey: "-", maxRetries: 0 });
const post = ({ url }) => fetch(url, { method: "POST", body: "{}" });

/** `events`, with `step` after the one that has the text MARK. */
const after = (events: string[], step) =>
  events.flatMap((event) => event.includes("MARK") ? [event, step] : [event]);
const MARKED = ['{"title":"', "MARK", '","steps":[]}'];

const READERS = {
  OpenAI: [WIRE.OpenAI, (server) => structured.fromOpenAI(clientOf(OpenAI, server), REQUEST, Plan)],
  Anthropic: [
    WIRE.Anthropic,
    (server) => structured.fromAnthropic(clientOf(Anthropic, server), REQUEST, Plan),
  ],
  "raw events": [WIRE.OpenAI, async function* (server) {
    yield* fromEvents(await post(server));
  }],
};

for (const [name, [wire, read]] of Object.entries(READERS)) {
  Deno.test(`${name}: an answer grows into the whole`, async () => {
    await using server = await serveModel(wire.text(DELTAS));
    const shown = await toArray(read(server));
    assertEquals(shown.at(-1), PLAN);
    assert(shown.length > DELTAS.length / 2);
    assert(shown.every(({ title = "" }) => PLAN.title.startsWith(title)));
  });

  Deno.test(`${name}: a delta is shown before the next is sent`, async () => {
    const isSeen = gate();
    await using server = await serveModel(after(wire.text(MARKED), isSeen.promise));
    let plan;
    for await (plan of read(server)) if (plan.title === "MARK") isSeen.open();
    assertEquals(plan, { title: "MARK", steps: [] });
  });

  Deno.test(`${name}: leaving the loop closes the connection`, async () => {
    await using server = await serveModel(after(wire.text(MARKED), gate().promise));
    for await (const { title } of read(server)) if (title === "MARK") break;
    await server.closed;
  });

  Deno.test(`${name}: an answer that runs out of tokens is shown, and then refused`, async () => {
    await using server = await serveModel(wire.text(MARKED.slice(0, 2)));
    const { values, error } = await outcome(read(server));
    assertEquals([values.at(-1), error.truncated], [{ title: "MARK" }, true]);
  });

  Deno.test(`${name}: the server's error midway reaches the loop`, async () => {
    await using server = await serveModel(after(wire.text(MARKED), wire.failure("Overloaded")));
    await assertRejects(() => toArray(read(server)), Error, "Overloaded");
  });
}

for (const [name, Client] of Object.entries({ OpenAI, Anthropic })) {
  const [wire, read] = READERS[name];
  const callsFrom = (server, show) =>
    tools[`callsFrom${name}`](clientOf(Client, server), REQUEST, show);

  Deno.test(`${name}: the schema goes to the model, and checks its answer`, async () => {
    await using server = await serveModel(wire.text(['{"title":7,', '"steps":[]}']));
    assertEquals((await outcome(read(server))).error.name, "JsonSchemaError");
    const [{ response_format, output_config }] = server.requests;
    const { schema } = response_format?.json_schema ?? output_config.format;
    assertEquals(schema.required, ["title", "steps"]);
  });

  Deno.test(`${name}: the arguments of several tool calls grow apart`, async () => {
    await using server = await serveModel(wire.calls([
      { id: "a", name: "plan", deltas: DELTAS },
      { id: "b", name: "weather", deltas: ['{"city":"Zü', 'rich"}'] },
      { id: "c", name: "now", deltas: [] },
    ]));
    const shown = { a: [], b: [] };
    assertEquals(await callsFrom(server, (id, input) => shown[id].push(input)), [
      { id: "a", name: "plan", input: PLAN },
      { id: "b", name: "weather", input: { city: "Zürich" } },
      { id: "c", name: "now", input: {} },
    ]);
    assertEquals([shown.a.length, shown.b], [DELTAS.length, [{ city: "Zü" }, { city: "Zürich" }]]);
  });

  Deno.test(`${name}: a tool call that is cut short is never returned`, async () => {
    await using server = await serveModel(
      wire.calls([{ id: "a", name: "rm", deltas: ['{"p":"/'] }]),
    );
    await assertRejects(() => callsFrom(server, () => {}), SyntaxError, "truncated");
  });
}

Deno.test("raw events: the JSON is found among thoughts, prose and a fence", async () => {
  const text = `<think>{"no":1}</think>See [1]:\n\`\`\`json\n${
    JSON.stringify(PLAN)
  }\n\`\`\`\nDone.`;
  await using server = await serveModel(WIRE.OpenAI.text(split(text, 4)));
  assertEquals((await toArray(fromEvents(await post(server)))).at(-1), PLAN);
});

Deno.test("raw events: a refused request is an error with the server's words", async () => {
  await using server = await serveModel(["Slow down"], 429);
  const response = await post(server);
  await assertRejects(() => toArray(fromEvents(response)), Error, "HTTP 429: Slow down");
});

Deno.test("docs/model-output.md shows each recipe as it is run", () => {
  const manual = readFileSync(join(root, "docs", "model-output.md"), "utf8");
  const recipes = join(root, "examples", "recipes", "models");
  for (const file of readdirSync(recipes)) {
    assert(
      manual.includes(`\n${readFileSync(join(recipes, file), "utf8")}\`\`\``),
      `${file} differs`,
    );
  }
});
