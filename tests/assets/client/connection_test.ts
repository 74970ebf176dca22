/** Calls that share one connection, and connections that go wrong. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import { once } from "node:events";
import net from "node:net";
import { relayServer } from "../../../examples/recipes/assets/relay.ts";
import { AssetClient, AssetServer, Pipe } from "../../../mod.ts";
import { noise, toArray, toBytes } from "../../support/bytes.ts";
import { gate, probeSink, turn } from "../../support/probes.ts";
import { answer, drain, error, hello, join, outline } from "../oracle.ts";
import { codec, connect, LINKS, newLink, serverOf, sums, text, watchedStore } from "../setups.ts";
import { TEXTS } from "../store.ts";
import { TRANSPORTS } from "../transports.ts";

const [A, B, C] = ["a", "b", "c"].map(text);

async function loopback() {
  const server = net.createServer({ noDelay: true });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const near = net.connect({ port: server.address().port, host: "127.0.0.1", noDelay: true });
  const [[far]] = await Promise.all([once(server, "connection"), once(near, "connect")]);
  server.close();
  return [near, far].map((socket) => ({ readable: socket, writable: socket }));
}

Deno.test("100 gets at once take three round trips, and then one", async () => {
  const store = watchedStore();
  const checksums = Array.from({ length: 100 }, (_, i) => store.contents.add("text", `${i}`));
  const [up, down, toClient] = [new Pipe(), probeSink(), new Pipe()];
  serverOf(store).serve({ readable: up.reader, writable: down.stream });
  await using client = new AssetClient(codec, { readable: toClient.reader, writable: up.writer });
  for (const expected of [3, 1]) {
    let trips = 0, got;
    Promise.all(checksums.map((one) => toArray(client.get([one])))).then((all) => got = all);
    // Answers are held until both sides have gone quiet, so each delivery is one round trip.
    for (let count, quiet = 0; !got; count = down.chunks.length) {
      await turn();
      quiet = down.chunks.length === count ? quiet + 1 : 0;
      if (quiet < 200 || count === 0) continue;
      trips++;
      await toClient.writer.write(join(...down.chunks.splice(0)));
    }
    assertEquals([trips, sums(got.flat())], [expected, checksums]);
  }
});

Deno.test("a server that does not know recalls gets one request at a time", async () => {
  const [sink, down] = [probeSink(), new Pipe()];
  await using client = new AssetClient(codec, { readable: down.reader, writable: sink.stream });
  const gets = [A, B, C].map(({ checksum }) => drain(client.get([checksum])));
  const steps = [["H W E", answer()], ["H R E", join(hello, error(1, ""))], ["H W E", answer()]];
  for (const [sent, reply] of [...steps, steps[0]]) {
    while (sink.chunks.length === 0) await turn();
    await turn();
    assertEquals(outline(join(...sink.chunks.splice(0))), sent);
    await down.writer.write(reply);
  }
  for (const { error } of await Promise.all(gets)) assertEquals(error.code, "missing");
});

Deno.test("leaving a get aborts its search, though later requests are queued behind it", async () => {
  const signals = [];
  const server = new AssetServer(codec, async (_wanted, found, { scope, signal }) => {
    await found(A);
    if (scope === "hang") await (signals.push(signal), gate().promise);
  });
  await using client = new AssetClient(codec, connect(server));
  // The first round is before the client knows that it may pipeline, and the second after.
  for (const round of [0, 1]) {
    const hanging = client.get([A.checksum], { scope: "hang" });
    const first = hanging.next();
    const later = [1, 2].map(() => toArray(client.get([A.checksum])));
    await first;
    await turn();
    await hanging.return();
    assertEquals([await Promise.all(later), signals[round].aborted], [[[A], [A]], true]);
  }
});

Deno.test("a get inside a loop over 200 assets of 256 KiB sends at most 1.1 times the bytes", async () => {
  const store = watchedStore();
  const bytes = noise(2 ** 18 + 200);
  const outer = Array.from(
    { length: 200 },
    (_, i) => store.contents.add("bytes", bytes.subarray(i, i + 2 ** 18)),
  );
  store.contents.add("text", "a");
  const [near, far] = await loopback();
  const served = serverOf(store).serve(far);
  {
    await using client = new AssetClient(codec, near);
    const got = [];
    for await (const { checksum } of client.get(outer)) {
      got.push(checksum);
      assertEquals(await toArray(client.get([A.checksum])), [A]);
    }
    assertEquals(got, outer);
    const ratio = near.readable.bytesRead / (200 * 2 ** 18);
    assert(ratio >= 1 && ratio <= 1.1, `${ratio} times the bytes came`);
  }
  await served;
});

Deno.test("a put may take its assets from a get on the same connection", async () => {
  const store = watchedStore();
  const checksums = Array.from(
    { length: 24 },
    (_, i) => store.contents.add("bytes", noise(4e5, i)),
  );
  await using client = new AssetClient(codec, connect(serverOf(store)));
  async function* shortened() {
    for await (const { kind, value } of client.get(checksums)) {
      yield { kind, value: value.slice(1) };
    }
  }
  assertEquals((await client.put(shortened())).sort(), store.puts.toSorted());
  assertEquals(store.puts.length, 24);
});

Deno.test("a server and a client on the same end of a connection are refused, in either order", async () => {
  const [up, down] = [new Pipe(), new Pipe()];
  const pipes = [[up, down], [down, up]]
    .map(([from, to]) => ({ readable: from.readable, writable: to.writable }));
  for (const [near, far] of [await loopback(), pipes]) {
    const server = serverOf(watchedStore());
    const [served, client] = [server.serve(far), new AssetClient(codec, near)];
    assertThrows(() => new AssetClient(codec, { ...far }), TypeError, "two connections");
    assertThrows(() => server.serve({ ...near }), TypeError, "two connections");
    assertEquals(await toArray(client.get(await client.put([A]))), [A]);
    await client.close();
    await served;
  }
});

Deno.test("a worker that exits during a get fails it", async () => {
  const { server, end } = TRANSPORTS["a worker"]();
  await using client = new AssetClient(codec, server);
  const assets = client.get(sums(TEXTS.slice(0, 1)), { scope: "never end" });
  await assets.next();
  const [waiting, queued] = [drain(assets), drain(client.get(sums(TEXTS)))];
  await end();
  assertEquals([(await waiting).error.code, (await queued).error.code], ["truncated", "closed"]);
});

for (const [name, open] of Object.entries(LINKS)) {
  Deno.test(`over ${name}, the relay recipe passes on assets, files and what is missing`, async () => {
    const store = watchedStore();
    await using upstream = open(serverOf(store));
    await upstream.put([A, C]);
    const file = await upstream.putFile("a file");
    const reports = [];
    const relay = relayServer(codec, upstream, (error) => reports.push(error.code));
    await using client = open(relay, {}, newLink());
    const { got, error } = await drain(client.get(sums([A, B, C])));
    assertEquals([got, error.code, error.missing], [[A, C], "missing", [B.checksum]]);
    assertEquals(await toBytes(client.getFile(file)), join("a file"));
    const unknown = await drain(client.get([store.contents.add("other", "")]));
    assertEquals([unknown.error.code, reports], ["source-failed", ["unknown-kind"]]);
  });
}
