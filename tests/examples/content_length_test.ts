import { asBase64, parseValue } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { postWithLength } from "../../examples/content_length.ts";
import { arrival, recorder, serveNode } from "../http/loopback.ts";
import { noise, split } from "../support/bytes.ts";
import { probeSource } from "../support/probes.ts";

const bytes = noise(1_000_000);

Deno.test("a server that refuses chunked bodies gets the length and all of the body", async () => {
  await using server = await serveNode(async (request, response) => {
    const { headers, text } = await arrival(request);
    if (headers["transfer-encoding"]) response.writeHead(411).end();
    else response.end(JSON.stringify([headers["content-length"], headers["content-type"], text]));
  });
  const response = await postWithLength(server.url, { name: "é", data: new Blob([bytes]) });
  const expected = JSON.stringify({ name: "é", data: Buffer.from(bytes).toString("base64") });
  assertEquals(response.statusCode, 200);
  assertEquals(
    await parseValue(response),
    [String(Buffer.byteLength(expected)), "application/json", expected],
  );
});

Deno.test("a value of unknown length is refused and released, and nothing is sent", async () => {
  await using server = await recorder();
  const source = probeSource([bytes]);
  await assertRejects(() => postWithLength(server.url, asBase64(source.stream)), TypeError, "size");
  assertEquals([source.cancels.length, await server.all()], [1, []]);
});

Deno.test("a source that is shorter than stated fails the post", async () => {
  await using server = await recorder();
  const value = asBase64(split(bytes, 50_000), { size: bytes.length + 1 });
  await assertRejects(() => postWithLength(server.url, value), Error);
  assertEquals((await server.all()).filter(({ isWhole }) => isWhole), []);
});
