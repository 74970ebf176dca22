import { asRaw, asText } from "@sluice/sluice";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { pageWith } from "../../examples/page_data.ts";
import { serve } from "../http/loopback.ts";
import { split } from "../support/bytes.ts";
import { probeSource, rejection } from "../support/probes.ts";

Deno.test("no text in a page's data can end its script", async () => {
  const text = "</script><!--<script>&'\u2028😀".repeat(5000);
  const data = { "</script>": text, streamed: asText(split(text, 77)), raw: asRaw('"</script>"') };
  await using server = await serve(() => pageWith(data));
  const page = await (await fetch(server.url)).text();
  // The first "<" after the opening tag must be that of the closing one.
  const [, json] = /id="data">([^<]*)<\/script>\n<script>console/.exec(page)!;
  assertEquals(JSON.parse(json), { "</script>": text, streamed: text, raw: "</script>" });
  assert(page.startsWith("<!doctype html>") && page.endsWith("</script>\n"));
});

Deno.test("data that fails fails the page", async () => {
  const error = new Error("The query failed");
  const page = pageWith(probeSource([1], error).stream);
  assertStrictEquals(await rejection(page.body!.pipeTo(new WritableStream())), error);
});
