import { JsonSyntaxError } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { filterExport } from "../../examples/filter_export.ts";
import { serve } from "../http/loopback.ts";
import { scratch } from "./scratch.ts";

const lines = Array.from({ length: 30_000 }, (_, i) => {
  return `{"id":${2n ** 63n + BigInt(i)},"country":"${i % 3 ? "IL" : "GE"}","price":1.10}`;
});
const json = `{"meta":{"orders":[1]},"orders":[${lines.join(",\n")}]}`;

Deno.test("an export is filtered into JSON Lines with its numbers exact", async () => {
  using folder = scratch();
  const target = join(folder.path, "out.jsonl");
  await using server = await serve(() => new Response(json));
  await filterExport(await fetch(server.url), "GE", target);
  const expected = lines.filter((line) => line.includes("GE"));
  assertEquals(readFileSync(target, "utf8"), expected.join("\n") + "\n");
  await filterExport(await fetch(server.url), "FR", target);
  assertEquals([readFileSync(target, "utf8"), readdirSync(folder.path)], ["", ["out.jsonl"]]);
});

Deno.test("an export that is cut off leaves the earlier output as it was", async () => {
  using folder = scratch();
  const target = join(folder.path, "out.jsonl");
  writeFileSync(target, "{}\n");
  await using server = await serve(() => new Response(json.slice(0, -2)));
  const response = await fetch(server.url);
  await assertRejects(() => filterExport(response, "GE", target), JsonSyntaxError);
  assertEquals([readFileSync(target, "utf8"), readdirSync(folder.path)], ["{}\n", ["out.jsonl"]]);
});
