import { asBase64, Attachments } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { encode } from "../../support/bytes.ts";
import { rejection } from "../../support/probes.ts";
import { arrival, recorder, serveNode } from "../loopback.ts";
import { JSON_TYPE, post } from "./calls.ts";

async function redirector(status: number, location = "/moved") {
  const seen: string[] = [];
  const server = await serveNode(async (request, response) => {
    const { method, url, text, headers } = await arrival(request);
    seen.push([method, url, text, headers["content-type"]].join(" ").trim());
    if (url === "/") response.writeHead(status, { location });
    response.end();
  });
  return { ...server, seen };
}

for (const status of [301, 302, 303, 307, 308]) {
  Deno.test(`a ${status} is followed as fetch follows it with a string`, async () => {
    for (const method of ["POST", "PUT"]) {
      await using server = await redirector(status);
      using files = new Attachments();
      const request = new Request(server.url, post(files.add(encode("hi")), { method }));
      const response = await files.fetch(request);
      await response.text();
      const isGet = status === 303 || (status < 303 && method === "POST");
      const sent = (path) => `${method} ${path} "aGk=" application/json`;
      assertEquals(server.seen, [sent("/"), isGet ? "GET /moved" : sent("/moved")]);
      assertEquals([response.url, response.redirected], [`${server.url}moved`, true]);
    }
  });
}

Deno.test("credentials do not follow a redirect to another origin", async () => {
  await using target = await recorder();
  await using server = await redirector(307, target.url);
  using files = new Attachments();
  const headers = { ...JSON_TYPE, authorization: "Bearer key", cookie: "a=1", "x-trace": "1" };
  await (await files.fetch(server.url, post(files.add(encode("hi")), { headers }))).text();
  const [{ headers: got, text }] = await target.all();
  assertEquals([got.authorization, got.cookie], [undefined, undefined]);
  assertEquals([got["x-trace"], text], ["1", '"aGk="']);
});

Deno.test('"manual" shows a redirect, and "error" refuses it', async () => {
  await using server = await redirector(307);
  using files = new Attachments();
  const send = (redirect) => files.fetch(server.url, post(files.add(encode("hi")), { redirect }));
  const response = await send("manual");
  await response.text();
  assertEquals([response.status, response.headers.get("location")], [307, "/moved"]);
  await rejection(send("error"));
  assertEquals(server.seen.length, 2);
});

Deno.test("a loop, another scheme, or a stream that can't be sent again fails the call", async () => {
  const cases = [
    ["/", encode("hi"), "20 redirects", 21],
    ["data:,", encode("hi"), "data: URL", 1],
    ["/moved", asBase64(["hi"].values()), "a redirect or a second use", 1],
  ];
  for (const [location, content, words, count] of cases) {
    await using server = await redirector(308, location);
    using files = new Attachments();
    await assertRejects(() => files.fetch(server.url, post(files.add(content))), TypeError, words);
    assertEquals(server.seen.length, count);
  }
});

Deno.test("a Location in UTF-8 is encoded once", async () => {
  for (const path of ["/café", "/€/日本?q=ü%20", "/Ã©", "/caf%C3%A9"]) {
    await using server = await redirector(307, String.fromCharCode(...encode(path)));
    using files = new Attachments();
    const response = await files.fetch(server.url, post(files.add(encode("hi"))));
    for (const copy of [response.clone(), response]) {
      assertEquals([copy.redirected, await copy.text()], [true, ""]);
    }
    const { pathname, search } = new URL(path, server.url);
    assertEquals(server.seen[1].split(" ")[1], pathname + search);
  }
});
