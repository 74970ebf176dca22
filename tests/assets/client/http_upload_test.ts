/** Uploads through the runtime's own `fetch`, which streams them. */
import { assert, assertEquals } from "@std/assert";
import { once } from "node:events";
import http from "node:http";
import { AssetClient } from "../../../mod.ts";
import { noise, toBytes } from "../../support/bytes.ts";
import { rejection, runtime } from "../../support/probes.ts";
import { Contents } from "../oracle.ts";
import { assertBytes, codec, serverOf, watchedStore } from "../setups.ts";

const FILE = noise(3_000_000);
const FILE_SUM = new Contents().addFile(FILE);
const isStreamed = (request) => !request.headers["content-length"];

/** A `node:http` server. `intercept` may give a status and headers to answer with. */
async function listen(server, intercept) {
  const listener = http.createServer((request, response) => {
    const head = intercept(request);
    if (head) request.resume().on("end", () => response.writeHead(...head).end());
    else server.serve({ readable: request, writable: response });
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${listener.address().port}/`,
    [Symbol.asyncDispose]: () => (listener.closeAllConnections(), once(listener.close(), "close")),
  };
}

const INTERCEPTS = {
  "takes a streamed body": () => undefined,
  "insists on a length": (request) => isStreamed(request) && [411],
  // Node 20's fetch can't follow a redirect with any body of bytes.
  ...(runtime !== "node" && {
    "redirects": (request) => request.url === "/" && [307, { location: "/moved" }],
  }),
};

for (const [name, intercept] of Object.entries(INTERCEPTS)) {
  Deno.test(`a file goes up to a server that ${name}, with no retries`, async () => {
    const store = watchedStore();
    let streamed = 0;
    await using server = await listen(serverOf(store), (request) => {
      if (isStreamed(request)) streamed++;
      return intercept(request);
    });
    await using client = new AssetClient(codec, server.url);
    assertEquals(await client.putFile(FILE), FILE_SUM);
    assertBytes(await toBytes(client.getFile(FILE_SUM)), FILE);
    assert(streamed > 0);

    streamed = 0;
    await client.put([{ kind: "bytes", value: FILE }]);
    assertEquals(streamed, name === "takes a streamed body" ? 1 : 0);
  });
}

Deno.test("a streamed upload that is refused either way gives the server's status", async () => {
  const isLarge = (request) => isStreamed(request) || request.headers["content-length"] > 1e5;
  await using server = await listen(serverOf(watchedStore()), (one) => isLarge(one) && [413]);
  await using client = new AssetClient(codec, server.url);
  const error = await rejection(client.put([{ kind: "bytes", value: FILE }]));
  assertEquals([error.code, error.status], ["http-status", 413]);
  assert(error.message.includes("limits the size"), error.message);
});

Deno.test("a directory's path in place of a URL fails with advice", async () => {
  const error = await rejection(new AssetClient(codec, "/no/such/store").putFile("content"));
  assert(error instanceof TypeError && error.message.includes("directoryStore(path)"), error);
});
