/** `onError`, the details of errors, `cache` and `retries`. */
import { assert, assertEquals } from "@std/assert";
import { setImmediate } from "node:timers";
import { AssetClient, AssetCodec, Pipe } from "../../../mod.ts";
import { noise, toArray, toBytes } from "../../support/bytes.ts";
import { gate, rejection, turn } from "../../support/probes.ts";
import { answer, asset, Contents, drain, sum } from "../oracle.ts";
import {
  assertBytes,
  codec,
  connect,
  KINDS,
  LINKS,
  newLink,
  serverOf,
  SETUPS,
  sums,
  text,
  watchedStore,
} from "../setups.ts";

const [A, B, C] = ["a", "b", "c"].map(text);
const FILE = noise(5_000_000);
const boom = new Error("boom");

function storeOf(...texts) {
  const store = watchedStore();
  for (const { value } of texts) store.contents.add("text", value);
  return store;
}

/** Replaces `setTimeout`, except for Node's `fetch`, whose sockets may outlive an earlier test. */
function fakeSetTimeout(fake) {
  const { setTimeout: real } = globalThis;
  globalThis.setTimeout = (...args) => {
    const caller = new Error().stack.split("\n")[2] ?? "";
    return caller.includes("undici") ? real(...args) : fake(...args);
  };
}

/** Runs `run` with timers that fire at once, and gives the delays that they were set for. */
async function withoutWaiting(run: (delays: number[]) => Promise<unknown>) {
  const { setTimeout: real } = globalThis;
  const delays: number[] = [];
  fakeSetTimeout((callback, delay) => void (delays.push(delay), setImmediate(callback)));
  try {
    await run(delays);
  } finally {
    globalThis.setTimeout = real;
  }
  return delays;
}

/** Each adds one bad asset to a store, and gives its checksum. */
const FAULTS = [
  ["missing", () => B.checksum],
  ["wrong-checksum", (store) => (store.damage(store.contents.add("text", "b")), B.checksum)],
  ["too-large", (store) => store.contents.add("text", "x".repeat(11))],
  ["too-large", (store) => store.contents.add("bytes", FILE.subarray(0, 300_000))],
  ["unknown-kind", (store) => store.contents.add("other", "b")],
  ["decode-failed", (store) => store.contents.add("text", [255])],
];

/** Their servers check nothing, so that every fault reaches the client. */
const trustingServer = (store) => serverOf(store, { codec: new AssetCodec({}, { verify: false }) });
const TRUSTING = {
  ...SETUPS,
  "HTTP": (store, options) => LINKS.HTTP(trustingServer(store), options),
  "a connection": (store, options) => LINKS["a connection"](trustingServer(store), options),
};
const strict = { codec: new AssetCodec(KINDS, { maxAssetSize: 10 }) };

for (const [name, open] of Object.entries(TRUSTING)) {
  Deno.test(`over ${name}, with onError a bad asset costs only itself`, async () => {
    for (const [code, addFault] of FAULTS) {
      for (const cache of [undefined, watchedStore()]) {
        const [store, errors] = [storeOf(A, C), []];
        const bad = addFault(store);
        await using client = open(store, { ...strict, cache });
        const onError = (error, checksum) => errors.push([error.code, error.checksum, checksum]);
        assertEquals(await toArray(client.get([A.checksum, bad, C.checksum], { onError })), [A, C]);
        assertEquals(errors, [[code, bad, bad]]);
        assertEquals(await toArray(client.get([C.checksum])), [C]);
      }
    }
  });

  Deno.test(`over ${name}, without onError the error names the asset and what remains`, async () => {
    for (const [code, addFault] of FAULTS) {
      for (const maxWanted of [2, 3]) {
        const store = storeOf(A, C);
        const bad = addFault(store);
        await using client = open(store, { ...strict, maxWanted });
        const { got, error } = await drain(client.get([A.checksum, bad, C.checksum]));
        assertEquals([error.code, error.checksum], [code, bad]);
        const expected = code === "missing" ? [[A, C], [bad]] : [[A], [bad, C.checksum]];
        assertEquals([got, error.remaining], expected);
      }
    }
  });

  Deno.test(`over ${name}, a throw in onError ends the get, and onError hides no store's failure`, async () => {
    const store = storeOf(A, C);
    await using client = open(store);
    const onError = () => {
      throw boom;
    };
    const checksums = [A.checksum, store.contents.add("other", ""), C.checksum];
    assertEquals(await drain(client.get(checksums, { onError })), { got: [A], error: boom });
    store.get = () => Promise.reject(new Error("disk"));
    const { error } = await drain(client.get(checksums, { onError }));
    assertEquals(error.code ?? error.message, name === "a store" ? "disk" : "source-failed");
  });

  Deno.test(`over ${name}, the cache is filled and used, and what is damaged there is fetched again`, async () => {
    const [store, cache] = [storeOf(A, B, C), storeOf(B)];
    await using client = open(store, { cache, codec: new AssetCodec(KINDS, { verify: false }) });
    assertEquals(await toArray(client.get(sums([A, B, C]))), [B, A, C]);
    assertEquals([store.gets.splice(0), cache.contents], [sums([A, C]), store.contents]);
    assertEquals([await toArray(client.get(sums([A, B, C]))), store.gets], [[A, B, C], []]);
    cache.damage(A.checksum);
    assertEquals(await toArray(client.get(sums([A, B]))), [B, A]);
    assertEquals([store.gets, cache.contents], [[A.checksum], store.contents]);
  });

  Deno.test(`over ${name}, damage never enters the cache, and a cache that fails rejects`, async () => {
    const [store, cache] = [storeOf(A, B), watchedStore()];
    store.damage(B.checksum);
    await using client = open(store, { cache, codec: new AssetCodec(KINDS, { verify: false }) });
    assertEquals((await drain(client.get(sums([A, B])))).error.code, "wrong-checksum");
    assertEquals(cache.puts, [A.checksum]);
    for (const method of ["put", "get"]) {
      cache.contents.clear();
      cache[method] = () => Promise.reject(boom);
      assertEquals((await drain(client.get([A.checksum]))).error, boom);
    }
  });

  Deno.test(`over ${name}, a cached file fetches only its damaged chunk`, async () => {
    const [store, cache, file] = [watchedStore(), watchedStore(), FILE.subarray(0, 1e6)];
    const checksum = store.contents.addFile(file);
    await using client = open(store, { cache });
    assertBytes(await toBytes(client.getFile(checksum)), file);
    const chunk = store.gets.splice(0).at(-1);
    cache.damage(chunk);
    for (let i = 0; i < 2; i++) assertBytes(await toBytes(client.getFile(checksum)), file);
    assertEquals(store.gets, [chunk]);
  });
}

for (const [name, open] of Object.entries(LINKS)) {
  Deno.test(`over ${name}, 5 MB go up and come back on a link that is cut every 2 MB`, () =>
    withoutWaiting(async () => {
      const [store, link] = [watchedStore(), newLink(2_000_000)];
      await using client = open(serverOf(store), { retries: 1 }, link);
      const checksum = await client.putFile(FILE);
      assertEquals(checksum, new Contents().addFile(FILE));
      assertEquals(new Set(store.puts).size, store.puts.length);
      assertBytes(await toBytes(client.getFile(checksum)), FILE);
      assert(link.down.bytes < 1.3 * FILE.length, `${link.down.bytes} bytes came`);

      await using impatient = open(serverOf(store), {}, link);
      const { got, error } = await drain(impatient.getFile(checksum));
      assert(got.length > 0 && error.code === "truncated", error.stack);
    }));

  Deno.test(`over ${name}, gets that overlap each resume, and yield every asset once`, () =>
    withoutWaiting(async () => {
      const texts = Array.from({ length: 60 }, (_, i) => text(`${i}`.padEnd(2000)));
      const link = newLink(10_000);
      await using client = open(serverOf(storeOf(...texts)), { retries: 1 }, link);
      const parts = [0, 20, 40].map((start) => texts.slice(start, start + 20));
      assertEquals(await Promise.all(parts.map((part) => toArray(client.get(sums(part))))), parts);
      assert(link.opened > 10);
    }));

  Deno.test(`over ${name}, many small assets go up and come back wherever the link is cut`, () =>
    withoutWaiting(async () => {
      const texts = Array.from({ length: 30 }, (_, i) => text(`${i}`.padEnd(300)));
      for (let cutAfter = 2000; cutAfter < 2400; cutAfter += 7) {
        const options = { retries: 2, maxWanted: 8, cache: watchedStore() };
        await using client = open(serverOf(watchedStore()), options, newLink(cutAfter));
        assertEquals(await client.put(texts), sums(texts));
        assertEquals(await toArray(client.get(sums(texts))), texts);
        assertEquals(options.cache.puts, sums(texts));
      }
    }));

  Deno.test(`over ${name}, failures with no progress use up the retries, with growing waits`, async () => {
    const large = text("x".repeat(20_000));
    const calls = {
      get: async (client) => {
        const { got, error } = await drain(client.get(sums([A, large, C])));
        assertEquals([got, error.code, error.remaining], [[A], "truncated", sums([large, C])]);
      },
      put: (client) => rejection(client.put([text("y".repeat(20_000))])),
    };
    for (const call of Object.values(calls)) {
      await using client = open(serverOf(storeOf(A, large, C)), { retries: 3 }, newLink(10_000));
      const delays = await withoutWaiting(() => call(client));
      assertEquals(delays.map((delay) => Math.ceil(Math.log2(delay / 50)) || 0), [0, 1, 2]);
    }
  });
}

Deno.test("a link that answers only missing before each cut uses up the retries", () =>
  withoutWaiting(async () => {
    const link = newLink(250);
    await using client = LINKS["a connection"](serverOf(watchedStore()), { retries: 2 }, link);
    const puts = ["x", "y", "z"].map((letter) => client.put([text(letter.repeat(1000))]));
    for (const error of await Promise.all(puts.map(rejection))) {
      assert(error.code === "closed" || error.code === "truncated", error.stack);
    }
    assert(link.opened <= 9, `${link.opened} connections were made`);
  }));

Deno.test("only a failure that may pass is tried again", async () => {
  const cases = [
    ...[408, 429, 500, 503].map((status) => [3, () => new Response("", { status })]),
    ...[400, 401, 403, 404, 413].map((status) => [1, () => new Response("", { status })]),
    [3, () => Promise.reject(boom)],
    [1, () => new Response("<html>")],
    [1, () => new Response(answer(asset("text", "x", A.checksum)))],
  ];
  for (const [expected, respond] of cases) {
    for (const call of ["get", "missing", "put"]) {
      let count = 0;
      const client = new AssetClient(codec, "/", { retries: 2, fetch: () => (count++, respond()) });
      const result = () => client[call](call === "put" ? [A] : [A.checksum]);
      await withoutWaiting(() => rejection(call === "get" ? toArray(result()) : result()));
      assertEquals(count, expected, `${call}: ${respond}`);
    }
  }
});

Deno.test("a store that fails once, or a first connect that fails, costs one retry", () =>
  withoutWaiting(async (delays) => {
    const failOnce = (run, calls = 0) => (...args) =>
      calls++ === 0 ? Promise.reject(boom) : run(...args);
    const store = watchedStore();
    const flaky = { ...store, put: failOnce(store.put), get: failOnce(store.get) };
    for (const server of [flaky, failOnce(() => connect(serverOf(store)))]) {
      await using client = new AssetClient(codec, server, { retries: 1 });
      assertEquals(await toArray(client.get(await client.put([A, B]))), [A, B]);
    }
    assertEquals(delays.length, 3);
  }));

Deno.test("a signal or a close ends the wait before a retry, and clears its timer", async () => {
  const { setTimeout: realSet, clearTimeout: realClear } = globalThis;
  const timers = new Set();
  fakeSetTimeout((callback) => (timers.add(callback), callback));
  globalThis.clearTimeout = (timer) => void (timers.delete(timer) || realClear(timer));
  try {
    for (const how of ["signal", "close"]) {
      const controller = new AbortController();
      const options = { signal: controller.signal };
      const client = new AssetClient(codec, "/", { retries: 9, fetch: () => Promise.reject(boom) });
      const calls = [toArray(client.get([A.checksum], options)), client.put([A], options)];
      while (timers.size < 2) await turn();
      if (how === "signal") controller.abort("enough");
      else client.close();
      for (const error of await Promise.all(calls.map(rejection))) {
        assertEquals(error.code ?? error, how === "close" ? "closed" : "enough");
      }
      await turn();
      assertEquals(timers.size, 0);
    }
  } finally {
    Object.assign(globalThis, { setTimeout: realSet, clearTimeout: realClear });
  }
});

Deno.test("a client connects when first used, and again after the server has left while it was idle", async () => {
  const controllers = [];
  await using client = new AssetClient(codec, () => {
    const [up, down, controller] = [new Pipe(), new Pipe(), new AbortController()];
    controllers.push(controller);
    const { signal } = controller;
    serverOf(storeOf(A)).serve({ readable: up.reader, writable: down.writer }, { signal });
    return { readable: down.reader, writable: up.writer };
  });
  for (const count of [0, 1, 2]) {
    await turn();
    assertEquals(controllers.length, count);
    const gets = [1, 2].map(() => toArray(client.get([A.checksum])));
    assertEquals(await Promise.all(gets), [[A], [A]]);
    controllers.at(-1).abort();
  }
});

Deno.test("a connection that arrives after close is closed", async () => {
  const [connecting, up, down] = [gate(), new Pipe(), new Pipe()];
  const client = new AssetClient(codec, () => connecting.promise);
  const getting = drain(client.get([sum("text", "a")]));
  await client.close();
  assertEquals((await getting).error.code, "closed");
  connecting.open({ readable: down.reader, writable: up.writer });
  assertEquals(await toBytes(up.readable), new Uint8Array(0));
});

Deno.test("a cache that is stuck holds up a get, which goes on when the cache does", async () => {
  const texts = Array.from({ length: 40 }, (_, i) => text(`${i}`));
  const [cache, stuck, got] = [watchedStore(), gate(), []];
  const put = (...args) => stuck.promise.then(() => cache.put(...args));
  await using client = SETUPS.HTTP(storeOf(...texts), { cache: { ...cache, put } });
  const getting = (async () => {
    for await (const one of client.get(sums(texts))) got.push(one);
  })();
  while (got.length < 16) await turn();
  await turn();
  assertEquals(got.length, 16);
  stuck.open();
  await getting;
  assertEquals([got, cache.puts], [texts, sums(texts)]);
});

/** Gets A and C with `onError` from a server that has already said all of `bytes`. */
async function getWithOnError(bytes: Uint8Array) {
  const client = new AssetClient(strict.codec, "/", { fetch: () => new Response(bytes) });
  const errors = [];
  const onError = (error, checksum) => errors.push([error.code, checksum]);
  const { got, error } = await drain(client.get(sums([A, C]), { onError }));
  return { got, errors, code: error?.code };
}

Deno.test("with onError, an asset whose checksum is corrupt counts as missing", async () => {
  assertEquals(await getWithOnError(answer(asset("text", "a", B.checksum), asset("text", "c"))), {
    got: [C],
    errors: [["missing", A.checksum]],
    code: undefined,
  });
});

Deno.test("with onError, a cut inside an asset that is being skipped is still an error", async () => {
  const bytes = answer(asset("bytes", noise(200_000), A.checksum), asset("text", "c"));
  assertEquals(await getWithOnError(bytes.slice(0, 100_000)), {
    got: [],
    errors: [["too-large", A.checksum]],
    code: "truncated",
  });
});
