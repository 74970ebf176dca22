import { asBase64, jsonRequest, parseItems } from "@sluice/sluice";
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { serve, serveNode } from "../../../tests/http/loopback.ts";
import { noise } from "../../../tests/support/bytes.ts";
import { gate, runtime, turn } from "../../../tests/support/probes.ts";
import { Connection } from "../support/connection.ts";
import { importRecipe } from "../support/recipes.ts";

// Otherwise Express prints each error.
process.env.NODE_ENV = "test";

const MAX_BYTES = 8_000_000;
const JSON_TYPE = { "content-type": "application/json" };
const recipe = (name: string) => importRecipe("servers", `${name}.ts`);
const running = (port: number, stop: () => unknown) => ({
  url: `http://127.0.0.1:${port}/`,
  [Symbol.asyncDispose]: async () => void await stop(),
});

const SERVERS = {
  async Express(service) {
    const app = (await recipe("express")).createApp(service);
    // A timeout would hide a connection that is left waiting.
    return serveNode((request, response) => {
      request.socket.server.keepAliveTimeout = 0;
      app(request, response);
    });
  },
  async Fastify(service) {
    const app = (await recipe("fastify")).createApp(service);
    await app.listen({ host: "127.0.0.1", port: 0 });
    app.server.keepAliveTimeout = 0;
    return running(
      app.server.address().port,
      () => (app.server.closeAllConnections(), app.close()),
    );
  },
  async Hono(service) {
    const app = (await recipe("hono")).createApp(service);
    if (runtime !== "node") return serve(app.fetch);
    const listener = (await import("@hono/node-server")).getRequestListener(app.fetch);
    return serveNode((request, response) => {
      request.socket.server.keepAliveTimeout = 0;
      listener(request, response);
    });
  },
  ...runtime === "deno" && {
    async "Deno.serve"(service) {
      const server = (await recipe("deno")).start(service, 0);
      return running(server.addr.port, () => server.shutdown());
    },
  },
  ...runtime === "bun" && {
    async "Bun.serve"(service) {
      const server = (await recipe("bun")).start(service, 0);
      return running(server.port, () => void server.stop(true));
    },
  },
};

async function* oneRow() {
  yield 1;
}

async function until(isMet: () => boolean) {
  for (const deadline = Date.now() + 60_000; !isMet(); await turn()) {
    assert(Date.now() < deadline, `It never came true: ${isMet}`);
  }
}

const upload = (size: number) => `{"name":"a","data":"${"A".repeat(size)}"}`;
const declared = (body, headers = {}) => (connection: Connection) =>
  connection
    .begin("POST /upload", { ...JSON_TYPE, "content-length": body.length, ...headers })
    .send(body);
const chunked = (body) => (connection: Connection) =>
  connection
    .begin("POST /upload", { ...JSON_TYPE, "transfer-encoding": "chunked" })
    .chunk(body).chunk("");
const GZIP = { "content-encoding": "gzip" };

const REFUSALS = {
  "bad JSON at the start of a long body": [400, declared("<" + upload(3_000_000))],
  "bad JSON after the file": [400, chunked(upload(1_000_000) + "}" + " ".repeat(2_000_000))],
  "JSON that is cut short": [400, declared(upload(1000).slice(0, -2))],
  "an empty body": [400, declared("")],
  "data that is not base64": [400, declared('{"data":"AAAA!!!!"}')],
  "data that is not a string": [400, declared('{"data":7}')],
  "a broken gzip body": [400, declared(upload(1000), GZIP)],
  "a declared length over the limit": [413, declared(upload(MAX_BYTES))],
  "a chunked body over the limit": [413, chunked(upload(MAX_BYTES + 2_000_000))],
  "a body that inflates over the limit": [413, declared(gzipSync(upload(3 * MAX_BYTES)), GZIP)],
  "a huge field that is not diverted": [413, declared(`{"name":"${"a".repeat(1_000_000)}"}`)],
};

for (const [name, listen] of Object.entries(SERVERS)) {
  const start = async (rows = oneRow) => {
    const folder = mkdtempSync(join(tmpdir(), "sluice-recipe-"));
    const server = await listen({ rows, folder, maxBytes: MAX_BYTES });
    return {
      url: server.url,
      folder,
      files: () => readdirSync(folder),
      connect: () => new Connection(Number(new URL(server.url).port)),
      async [Symbol.asyncDispose]() {
        await server[Symbol.asyncDispose]();
        rmSync(folder, { recursive: true });
      },
    };
  };

  Deno.test(`${name}: a row reaches the client before the next is made`, async () => {
    const seen = [gate(), gate(), gate()];
    await using server = await start(async function* () {
      for (const [id, { promise }] of seen.entries()) {
        yield { id };
        await promise;
      }
    });
    const response = await fetch(`${server.url}rows`);
    assert(response.headers.get("content-type").startsWith("application/json"));
    if (name === "Express" && runtime === "node") {
      assert(response.headers.has("content-encoding"));
    }
    const ids = [];
    for await (const { id } of parseItems(response, "$.rows[*]")) seen[ids.push(id) - 1].open();
    assertEquals(ids, [0, 1, 2]);
  });

  Deno.test(`${name}: a long answer arrives whole`, async () => {
    const rows = Array.from({ length: 50_000 }, (_, id) => ({ id, name: `é😀${id}` }));
    await using server = await start(async function* () {
      yield* rows;
    });
    assert(await (await fetch(`${server.url}rows`)).text() === JSON.stringify({ rows }));
  });

  Deno.test(`${name}: a client that leaves an answer stops its rows`, async () => {
    const isStopped = gate();
    await using server = await start(async function* () {
      try {
        for (;;) yield "row".repeat(1000);
      } finally {
        isStopped.open();
      }
    });
    {
      using connection = server.connect().begin("GET /rows");
      await connection.sees("rowrow");
    }
    await isStopped.promise;
  });

  Deno.test(`${name}: a huge field goes to a file, plain or compressed`, async () => {
    await using server = await start();
    const bytes = noise(5_000_001);
    const text = JSON.stringify({ data: Buffer.from(bytes).toString("base64"), name: "é" });
    const inits = [
      await jsonRequest({ data: asBase64(bytes), name: "é" }),
      { method: "POST", headers: { ...JSON_TYPE, ...GZIP }, body: gzipSync(text, { level: 1 }) },
    ];
    for (const init of inits) {
      const { data, name } = await (await fetch(`${server.url}upload`, init)).json();
      assertEquals([name, readFileSync(join(server.folder, data)).equals(bytes)], ["é", true]);
    }
  });

  for (const [fault, [status, send]] of Object.entries(REFUSALS)) {
    Deno.test(`${name}: ${fault} gets ${status}, and the connection is not left waiting`, async () => {
      await using server = await start();
      using connection = send(server.connect());
      assertEquals([(await connection.answer())?.status, server.files()], [status, []]);
      const next = await connection.begin("GET /rows").answer();
      if (next) assertEquals(next, { status: 200, text: '{"rows":[1]}' });
    });
  }

  Deno.test(`${name}: a declared length over the limit gets 413 before any of the body`, async () => {
    await using server = await start();
    using connection = server.connect()
      .begin("POST /upload", { ...JSON_TYPE, "content-length": MAX_BYTES + 1 });
    assertEquals((await connection.answer())?.status, 413);
  });

  Deno.test(`${name}: a client that leaves an upload leaves no file, and the server goes on`, async () => {
    await using server = await start();
    {
      using _ = server.connect()
        .begin("POST /upload", { ...JSON_TYPE, "content-length": 1_000_000 })
        .send(upload(900_000).slice(0, 500_000));
      await until(() => server.files().length === 1);
    }
    await until(() => server.files().length === 0);
    assertEquals(await (await fetch(`${server.url}rows`)).json(), { rows: [1] });
  });
}
