import { asRaw, jsonRequest } from "@sluice/sluice";
import { assert, assertEquals } from "@std/assert";
import { proxy } from "../../examples/rewrite_proxy.ts";
import { arrival, isJson, recorder, serve, serveNode } from "../http/loopback.ts";
import { decode } from "../support/bytes.ts";
import { gate } from "../support/probes.ts";

Deno.test("the proxy sets the model, and passes on every other value as written", async () => {
  await using upstream = await recorder();
  await using server = await serve((request) => proxy(request, upstream.url, "small"));
  const first = '"seed":18446744073709551615,"top":1.10';
  const rest = `"messages":[ {"model":"\\u0041", "image":"${"é😀\\n".repeat(200_000)}"} ],"":null`;
  async function* body() {
    yield `{${first},"model":"large",`;
    // The upstream request has begun before this one has ended.
    await upstream.begun;
    yield `${rest}}`;
  }
  const response = await fetch(server.url, await jsonRequest(asRaw(body())));
  assertEquals(await response.json(), { ok: true });
  assertEquals((await upstream.all())[0].text, `{"model":"small",${first},${rest}}`);
});

Deno.test("the proxy refuses bad JSON, and none of it arrives as valid", async () => {
  for (const body of ["", "[1]", '{"a":[1,]}', '{"a":1', '{"a":"cut', '{"a":1} x']) {
    await using upstream = await recorder();
    await using server = await serve((request) => proxy(request, upstream.url, "small"));
    const response = await fetch(server.url, { method: "POST", body });
    assertEquals(response.status, 400, `${body}: ${await response.text()}`);
    for (const { text } of await upstream.all()) assert(!isJson(text), text);
  }
});

Deno.test("the proxy answers 502 when the upstream server hangs up", async () => {
  await using upstream = await serveNode((request) => request.socket.destroy());
  await using server = await serve((request) => proxy(request, upstream.url, "small"));
  const response = await fetch(server.url, { method: "POST", body: "{}" });
  assertEquals(response.status, 502, await response.text());
});

Deno.test("the proxy passes on an answer as it comes", async () => {
  const seen = gate();
  await using upstream = await serveNode(async (request, response) => {
    await arrival(request);
    response.writeHead(200, { "content-type": "text/event-stream" }).write("data: 1\n\n");
    await seen.promise;
    response.end("data: 2\n\n");
  });
  await using server = await serve((request) => proxy(request, upstream.url, "small"));
  const response = await fetch(server.url, { method: "POST", body: "{}" });
  let text = "";
  for await (const chunk of response.body!) {
    text += decode(chunk);
    seen.open();
  }
  assertEquals(text, "data: 1\n\ndata: 2\n\n");
  assertEquals(response.headers.get("content-type"), "text/event-stream");
});
