import { JsonSyntaxError } from "@sluice/sluice";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { showRecipe } from "../../examples/partial_answer.ts";
import { serveNode } from "../http/loopback.ts";

Deno.test("each piece of an answer is shown before the next is sent", async () => {
  const pieces = ['{"title":"Te', 'a","minutes":1', '2,"steps":["Bo', 'il","Pour \\u2615"]}'];
  let sendNext = () => {};
  await using server = await serveNode((_, response) => {
    sendNext = () => void (pieces.length > 0 ? response.write(pieces.shift()) : response.end());
    sendNext();
  });
  const shown: string[] = [];
  await showRecipe(await fetch(server.url), (text) => {
    shown.push(text);
    sendNext();
  });
  assertEquals(shown, ["Te", "Tea", "Tea (12 min)\n1. Bo", "Tea (12 min)\n1. Boil\n2. Pour ☕"]);
});

Deno.test("an answer that is cut off is shown as far as it came, and then fails", async () => {
  const shown: string[] = [];
  const run = () => showRecipe(['{"title":"Te'], (text) => shown.push(text));
  assert((await assertRejects(run, JsonSyntaxError)).truncated);
  assertEquals(shown, ["Te"]);
});
