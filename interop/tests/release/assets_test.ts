/** The asset client and server of an earlier release, against those of today, over real sockets. */
import { assert, assertEquals } from "@std/assert";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as current from "../../../mod.ts";
import { drain, sum } from "../../../tests/assets/oracle.ts";
import { noise, toArray } from "../../../tests/support/bytes.ts";
import { gate, rejection } from "../../../tests/support/probes.ts";
import { hasCommit, importRelease } from "./release.ts";

const RELEASE = "0d6949b5ff026c22be4fcd8ac878d5f2e035f216";
const hasRelease = hasCommit(RELEASE);
if (!hasRelease) {
  console.warn(`Skipping the tests against release ${RELEASE}: run "git fetch --unshallow"`);
}

let importing: ReturnType<typeof importRelease> | undefined;

function releaseTest(name: string, run: (release: typeof current) => Promise<void>) {
  const fn = async () => await run(await (importing ??= importRelease(RELEASE)));
  Deno.test({ name, ignore: !hasRelease, fn });
}

const stored = (kind, value) => ({ kind, value, checksum: sum(kind, value) });
const TEXTS = Array.from({ length: 50 }, (_, i) => stored("text", `text ${i}`));
const BLOCKS = Array.from({ length: 24 }, (_, i) => stored("bytes", noise(400_000, i)));
const ABSENT = sum("text", "absent");
const sums = (assets) => assets.map((asset) => asset.checksum);
const codecOf = (sluice) =>
  new sluice.AssetCodec({ text: sluice.textKind, bytes: sluice.bytesKind });

/** A server with a search that the scope can make fail or hang. */
function searchingServer(sluice, aborts: Promise<unknown>[]) {
  const all = new Map([...TEXTS, ...BLOCKS].map((asset) => [asset.checksum, asset]));
  return new sluice.AssetServer(codecOf(sluice), async (wanted, found, { scope, signal }) => {
    if (scope === "hang") aborts.push(new Promise((resolve) => signal.onabort = resolve));
    for (const checksum of wanted) if (all.has(checksum)) await found(all.get(checksum));
    if (scope === "fail") throw new Error("private");
    if (scope === "hang") await gate().promise;
  }, { onError() {} });
}

async function listen(listener: net.Server) {
  await once(listener.listen(0, "127.0.0.1"), "listening");
  return listener.address().port;
}

/** Each starts `server`, and gives what a client takes and a way to stop. */
const TRANSPORTS = {
  async "HTTP"(server) {
    const listener = http.createServer(async (incoming, outgoing) => {
      const init = { method: incoming.method, body: incoming, duplex: "half" };
      const response = await server.fetch(new Request("http://127.0.0.1/", init));
      outgoing.writeHead(response.status, Object.fromEntries(response.headers));
      await pipeline(Readable.fromWeb(response.body), outgoing).catch(() => {});
    });
    return {
      target: `http://127.0.0.1:${await listen(listener)}`,
      [Symbol.asyncDispose]:
        () => (listener.closeAllConnections(), once(listener.close(), "close")),
    };
  },
  async "a connection"(server) {
    const listener = net.createServer({ noDelay: true }, (socket) => {
      server.serve({ readable: socket, writable: socket });
    });
    const socket = net.connect({ port: await listen(listener), host: "127.0.0.1", noDelay: true });
    return {
      target: { readable: socket, writable: socket },
      [Symbol.asyncDispose]: () => (socket.destroy(), once(listener.close(), "close")),
    };
  },
};

async function assertGets(client, assets) {
  const got = await toArray(client.get(sums(assets)));
  assertEquals(got.map((asset) => sum(asset.kind, asset.value)), sums(assets));
}

/** Plain, overlapping and nested gets, and one with a missing asset. */
async function assertAllGets(client) {
  await assertGets(client, TEXTS);
  await Promise.all([BLOCKS, ...TEXTS.map((one) => [one])].map((some) => assertGets(client, some)));
  const outer = [];
  for await (const asset of client.get(sums(BLOCKS))) {
    outer.push(asset.checksum);
    await assertGets(client, TEXTS.slice(0, 2));
  }
  assertEquals(outer, sums(BLOCKS));
  const { got, error } = await drain(client.get([ABSENT, TEXTS[0].checksum]));
  assertEquals([got, error.code, error.missing], [[TEXTS[0]], "missing", [ABSENT]]);
}

for (const [name, start] of Object.entries(TRANSPORTS)) {
  for (const side of ["client", "server"]) {
    releaseTest(`over ${name}, get works with the released ${side}`, async (release) => {
      assert(!("memoryStore" in release));
      const [clientSide, serverSide] = side === "client" ? [release, current] : [current, release];
      const aborts = [];
      await using served = await start(searchingServer(serverSide, aborts));
      await using client = new clientSide.AssetClient(codecOf(clientSide), served.target);

      const hanging = client.get([TEXTS[0].checksum], { scope: "hang" });
      const first = hanging.next();
      const queued = assertGets(client, TEXTS);
      await first;
      await hanging.return();
      await Promise.all([queued, aborts[0]]);

      await assertAllGets(client);
      const { got, error } = await drain(client.get(sums(TEXTS), { scope: "fail" }));
      assertEquals([got, error.code], [TEXTS, "source-failed"]);
    });
  }

  releaseTest(
    `over ${name}, the released client reads what was put in a store`,
    async (release) => {
      const store = current.memoryStore();
      await new current.AssetClient(codecOf(current), store).put([...TEXTS, ...BLOCKS]);
      await using served = await start(new current.AssetServer(codecOf(current), store));
      await using client = new release.AssetClient(codecOf(release), served.target);
      await assertAllGets(client);
    },
  );

  releaseTest(
    `over ${name}, the released server refuses uploads, and gets go on`,
    async (release) => {
      await using served = await start(searchingServer(release, []));
      await using client = new current.AssetClient(codecOf(current), served.target, { retries: 3 });
      const calls = [client.put(BLOCKS), client.putFile(BLOCKS[0].value), client.missing([ABSENT])];
      for (const error of await Promise.all(calls.map(rejection))) {
        assertEquals(error.code, "refused");
        assert(error.message.includes("too old to take uploads"), error.message);
      }
      await assertGets(client, TEXTS);
    },
  );
}
