import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer, get } from "node:http";
import http2 from "node:http2";
import { connect } from "node:net";
import process from "node:process";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { JsonWriter, parseItems, parseValue } from "../../mod.ts";
import { decode, noise, split, toArray } from "../support/bytes.ts";
import { probeSource, rejection, runtime } from "../support/probes.ts";
import { nodeHandler, type ServerRow, testServer, webHandler } from "./request_rules.ts";
import { gather, sceneTest, standstill, until } from "./scene.ts";

const ROWS: ServerRow[] = [
  {
    name: "node:http",
    keepsAlive: true,
    serve: (answer, scene) => scene.listen(createServer(nodeHandler(answer))),
  },
  {
    name: "Deno.serve",
    on: ["deno"],
    serve(answer, scene) {
      const server = Deno.serve(
        { hostname: "127.0.0.1", port: 0, onListen() {} },
        webHandler(answer),
      );
      scene.defer(() => server.shutdown());
      return server.addr.port;
    },
  },
  {
    name: "Bun.serve",
    on: ["bun"],
    serve(answer, scene) {
      const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: webHandler(answer) });
      scene.defer(() => server.stop(true));
      return server.port;
    },
  },
];

ROWS.forEach(testServer);

function encoded(body, encoding = "gzip") {
  const headers = { "content-encoding": encoding };
  return new Request("http://localhost/", { method: "POST", body, headers, duplex: "half" });
}

sceneTest("node:http2 answers a request that its reader gave up on", {}, async (scene) => {
  const server = http2.createServer(async (req, res) => {
    res.statusCode = (await rejection(parseValue(req))).status;
    res.end("refused");
  });
  const session = http2.connect(`http://127.0.0.1:${await scene.listen(server)}`);
  scene.defer(() => session.destroy());
  const stream = session.request({ ":method": "POST", "content-encoding": "gzip" });
  const far = gather(stream);
  stream.end(gzipSync(Buffer.concat([Buffer.from("[1,}"), noise(300_000)])));
  assertEquals((await once(stream, "response"))[0][":status"], 400);
  await until(() => far.isEnded, "the whole answer");
  assertEquals(decode(far.bytes()), "refused");
});

sceneTest(
  "an answer that is queued behind another fails when its client leaves",
  {},
  async (scene) => {
    const responses = [];
    const socket = connect(
      await scene.listen(createServer((_, res) => responses.push(res))),
      "127.0.0.1",
    );
    socket.write("GET / HTTP/1.1\r\nhost: x\r\n\r\n".repeat(3));
    await until(() => responses.length === 3, "three requests");
    const write = (res) => rejection(new JsonWriter(res).value(1).close());
    const before = write(responses[1]);
    socket.destroy();
    assert(await before instanceof Error);
    assert(await write(responses[2]) instanceof Error);
  },
);

sceneTest("a bad answer from upstream has no status", {}, async (scene) => {
  const port = await scene.listen(createServer((_, res) => res.end("[1,}")));
  const [answer] = await once(get({ host: "127.0.0.1", port, agent: false }), "response");
  for (const source of [answer, await fetch(`http://127.0.0.1:${port}/`)]) {
    const error = await rejection(parseValue(source));
    assertEquals([error.name, error.status], ["JsonSyntaxError", undefined]);
  }
});

/** Runs a test with `node:zlib`, and with only the `DecompressionStream` of browsers and Workers. */
function testEachDecoder(name: string, run: () => unknown) {
  Deno.test(`${name} (zlib)`, run);
  Deno.test(`${name} (DecompressionStream)`, async () => {
    const { getBuiltinModule } = process;
    process.getBuiltinModule = (id) => id === "node:zlib" ? undefined : getBuiltinModule(id);
    try {
      await run();
    } finally {
      process.getBuiltinModule = getBuiltinModule;
    }
  });
}

testEachDecoder("any split of a compressed body gives the same value", async () => {
  const value = [...noise(300)];
  for (const [name, compress] of [["gzip", gzipSync], ["deflate", deflateSync]]) {
    const bytes = new Uint8Array(compress(JSON.stringify(value)));
    for (const size of [1, 7, 10_000]) {
      assertEquals(await parseValue(encoded(probeSource(split(bytes, size)).stream, name)), value);
    }
    // Deno's own DecompressionStream, which Sluice has no need of there, passes a cut-off checksum.
    if (runtime === "deno" && !process.getBuiltinModule("node:zlib")) continue;
    const error = await rejection(parseValue(encoded(bytes.slice(0, -2), name)));
    assertEquals(error.status, 400);
  }
});

testEachDecoder("a compressed body's own failure is not blamed on its encoding", async () => {
  const boom = new Error("boom");
  const source = probeSource([new Uint8Array(gzipSync("[1]")).slice(0, 12)], boom);
  assertStrictEquals(await rejection(parseValue(encoded(source.stream))), boom);
  assertEquals(boom.status, undefined);
});

testEachDecoder("a compressed body that never gives content is stopped", async () => {
  const emptyBlocks = new Uint8Array(Buffer.from("000000ffff".repeat(10_000), "hex"));
  const header = new Uint8Array(gzipSync("")).slice(0, 10);
  const source = probeSource([header, ...Array(100).fill(emptyBlocks)], "hang");
  assertEquals((await rejection(parseValue(encoded(source.stream)))).status, 400);
  assertEquals(source.cancels.length, 1);
});

Deno.test("a compressed body is pulled no faster than it is read, and cancelled once", async () => {
  const member = new Uint8Array(gzipSync("1 ".repeat(500_000)));
  const source = probeSource(Array(1000).fill(member));
  const items = parseItems(encoded(source.stream), "$", { multipleValues: true });
  assertEquals((await items.next()).value, 1);
  await standstill(() => source.pulls, 5);
  await items.return();
  assert(source.cancels.length === 1);
});

Deno.test("a Brotli body that is cut at any place gets 400", async () => {
  for (const text of ["1 ".repeat(300), [...noise(40)].join(" ")]) {
    const whole = new Uint8Array(brotliCompressSync(text));
    for (let length = 0; length < whole.length; length++) {
      const items = parseItems(encoded(whole.slice(0, length), "br"), "$", {
        multipleValues: true,
      });
      assertEquals((await rejection(toArray(items))).status, 400, `at ${length}`);
    }
  }
});
