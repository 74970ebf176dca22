import { assertEquals } from "@std/assert";
import { Pipe } from "../../../mod.ts";
import { noise, toBytes } from "../../support/bytes.ts";
import { gate, probeSink, probeSource, turn } from "../../support/probes.ts";
import { answer, asset, cancel, Contents, join, outline, request, sum } from "../oracle.ts";
import { assertBytes, serverOf, watchedStore } from "../setups.ts";

const post = (server, body) =>
  server.fetch(new Request("http://localhost/", { method: "POST", body }));

const ASK = {
  "HTTP": async (server, bytes) => await toBytes((await post(server, bytes)).body),
  async "a connection"(server, bytes) {
    const sink = probeSink();
    await server.serve({ readable: probeSource([bytes]).stream, writable: sink.stream });
    return sink.bytes();
  },
};

/** Sizes on both sides of 64 KiB, from which an asset is passed on without a copy. */
const PAYLOADS = [0, 65529, 65530, 1, 300_000, 70_000, 40_000, 40_001, 5, 3e6].map((size, seed) =>
  noise(size, seed)
);
const contents = new Contents();
const SUMS = PAYLOADS.map((payload) => contents.add("bytes", payload));

/** A store whose `get` of `SUMS[5]` never settles, and the signals of those calls. */
function stuckStore() {
  const store = watchedStore(contents), signals: AbortSignal[] = [], isStuck = gate();
  function get(checksum, { signal }) {
    if (checksum !== SUMS[5]) return store.get(checksum);
    signals.push(signal);
    isStuck.open();
    return gate().promise;
  }
  return { store: { ...store, get }, signals, isStuck: isStuck.promise };
}

for (const [name, ask] of Object.entries(ASK)) {
  Deno.test(`over ${name}, a store's small and large assets are sent in order`, async () => {
    // This store returns the arrays that it keeps, so they must not be detached.
    const server = serverOf({
      ...watchedStore(),
      get: (key) => Promise.resolve(contents.get(key)),
    });
    const expected = answer(...PAYLOADS.map((payload) => asset("bytes", payload)));
    for (let i = 0; i < 2; i++) {
      assertBytes(await ask(server, request(sum("text", "absent"), ...SUMS)), expected);
    }
  });

  Deno.test(`over ${name}, a store that fails ends the answer after the earlier assets`, async () => {
    const [store, failure, reports] = [watchedStore(contents), new Error("private"), []];
    const get = (checksum) => checksum === SUMS[4] ? Promise.reject(failure) : store.get(checksum);
    const server = serverOf({ ...store, get }, { onError: (error) => reports.push(error) });
    assertEquals(outline(await ask(server, request(...SUMS))), "H A A A A X2");
    assertEquals(reports, [failure]);
  });
}

Deno.test("a cancel ends a store's answer between frames, and aborts the store's reads", async () => {
  const { store, signals, isStuck } = stuckStore();
  const [input, sink] = [new Pipe(), probeSink()];
  const served = serverOf(store).serve({ readable: input.reader, writable: sink.stream });
  await input.writer.write(request(...SUMS));
  await isStuck;
  await input.writer.write(join(cancel, request(SUMS[3])));
  await input.writer.close();
  await served;
  assertEquals(outline(sink.bytes()).replace(/^H( A){0,5}/, "H"), "H X3 H A E");
  assertEquals(signals.map((signal) => signal.aborted), [true]);
});

Deno.test("a store is not read before the response is, nor after it is cancelled", async () => {
  const { store, signals, isStuck } = stuckStore();
  const reader = (await post(serverOf(store), request(...SUMS.slice(5)))).body.getReader();
  await turn();
  assertEquals(signals, []);
  await reader.read();
  const waiting = reader.read();
  await isStuck;
  await reader.cancel();
  assertEquals([(await waiting).done, signals.map((signal) => signal.aborted)], [true, [true]]);
});
