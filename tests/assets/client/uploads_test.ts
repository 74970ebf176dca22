import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { AssetClient, AssetCodec, AssetServer, memoryStore } from "../../../mod.ts";
import { noise, toArray } from "../../support/bytes.ts";
import {
  gate,
  isSettled,
  probeSignal,
  probeSource,
  rejection,
  turn,
} from "../../support/probes.ts";
import { drain, end, hello, join, limit, sum, want } from "../oracle.ts";
import {
  codec,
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
const LARGE = { kind: "bytes", value: noise(100_000) };
const boom = new Error("boom");

for (const [name, open] of Object.entries(SETUPS)) {
  Deno.test(`over ${name}, put stores only what is missing, and gives checksums in order`, async () => {
    const store = watchedStore();
    await using client = open(store);
    assertEquals([await client.put([]), await client.missing([])], [[], []]);
    assertEquals(await client.put([{ kind: "text", value: "b" }]), [B.checksum]);
    assertEquals(await client.missing(sums([C, B, A, C])), sums([C, A]));
    assertEquals(await client.put(probeSource([C, B, A, C]).stream), sums([C, B, A, C]));
    assertEquals(store.puts, sums([B, C, A]));
    assertEquals(store.contents.get(A.checksum), join([4], "text", "a"));
    assertEquals(await toArray(client.get(sums([A, B, C]))), [A, B, C]);
  });

  Deno.test(`over ${name}, put and missing take more assets than one request holds`, async () => {
    const assets = Array.from({ length: 2500 }, (_, i) => text(`${i}`));
    const store = watchedStore();
    await using client = open(store);
    assertEquals(await client.put(assets.values()), sums(assets));
    assertEquals(store.puts.toSorted(), sums(assets).sort());
    const absent = Array.from({ length: 9000 }, (_, i) => `${i}`.padStart(64, "0"));
    assertEquals((await client.missing([...sums(assets), ...absent])).join(), absent.join());
  });

  Deno.test(`over ${name}, put resolves only once the store has finished`, async () => {
    const [store, begun, written] = [watchedStore(), gate(), gate()];
    const put = (...args) => (begun.open(), written.promise.then(() => store.put(...args)));
    await using client = open({ ...store, put });
    const putting = client.put([A]);
    await begun.promise;
    for (let i = 0; i < 5; i++) assert(!await isSettled(putting));
    written.open();
    assertEquals([await putting, store.puts], [[A.checksum], [A.checksum]]);
  });

  Deno.test(`over ${name}, a bad asset fails put, cancels its source and is not stored`, async () => {
    const store = watchedStore();
    await using client = open(store, {
      codec: new AssetCodec(KINDS, { verify: false, maxAssetSize: 5 }),
    });
    const bad = {
      "wrong-checksum": { ...A, checksum: B.checksum },
      "too-large": text("sixsix"),
      "unknown-kind": { kind: "other", value: "" },
    };
    for (const [code, asset] of Object.entries(bad)) {
      const source = probeSource([asset], "hang");
      assertEquals((await rejection(client.put(source.stream))).code, code);
      assertEquals(source.cancels.length, 1);
    }
    assertEquals(await rejection(client.put(probeSource([A], boom).stream)), boom);
    assertEquals(store.puts, []);
    assertEquals(await client.put([A]), [A.checksum]);
  });

  Deno.test(`over ${name}, a store that fails rejects the call, and the client goes on`, async () => {
    for (const method of ["has", "put"]) {
      const store = watchedStore();
      const failing = { ...store, [method]: () => Promise.reject(boom) };
      await using client = open(failing);
      const error = await rejection(client.put([A, LARGE]));
      if (name === "a store") assertEquals(error, boom);
      else assertEquals([error.code, error.message.includes("boom")], ["source-failed", false]);
      failing[method] = store[method];
      assertEquals(await client.put([A]), [A.checksum]);
    }
  });

  Deno.test(`over ${name}, a signal or a close ends put and missing while the store hangs`, async () => {
    for (const method of ["has", "put"]) {
      for (const how of ["signal", "close"]) {
        const [reached, signal] = [gate(), probeSignal()];
        const hang = () => (reached.open(), gate().promise);
        const client = open({ ...watchedStore(), [method]: hang });
        const options = { signal: signal.signal };
        const calls = [rejection(client.put([A], options))];
        if (method === "has") calls.push(rejection(client.missing([A.checksum], options)));
        await reached.promise;
        if (how === "signal") signal.abort(boom);
        else client.close();
        calls.push(rejection(client.put([A], options)), rejection(client.missing([], options)));
        for (const error of await Promise.all(calls)) {
          assertEquals(error.code ?? error, how === "close" ? "closed" : boom);
        }
        assertEquals(signal.listeners.size, 0);
        await client.close();
      }
    }
  });

  Deno.test(`over ${name}, damage that was seen is repaired by the next put`, async () => {
    const store = watchedStore();
    await using client = open(store);
    await client.put([A, B]);
    store.damage(A.checksum);
    const { got, error } = await drain(client.get([A.checksum]));
    assertEquals([got, error.checksum], [[], A.checksum]);
    assertEquals(await client.missing(sums([A, B])), [A.checksum]);
    await client.put([A, B]);
    assertEquals([store.puts, await client.missing(sums([A, B]))], [sums([A, B, A]), []]);
    assertEquals(await toArray(client.get([A.checksum])), [A]);
  });

  Deno.test(`over ${name}, an asset that damage has made too large is repaired too`, async () => {
    const contents = memoryStore();
    const ignoresTheLimit = { ...contents, get: (checksum) => contents.get(checksum) };
    for (const store of [contents, ignoresTheLimit]) {
      await store.put(A.checksum, new Uint8Array(65 * 2 ** 20));
      await using client = open(store);
      assertEquals((await drain(client.get([A.checksum]))).error.checksum, A.checksum);
      await client.put([A]);
      assertEquals(await toArray(client.get([A.checksum])), [A]);
    }
  });

  Deno.test(`over ${name}, large assets behind small ones are not all loaded at once`, async () => {
    const contents = memoryStore();
    let largeLoads = 0;
    await using client = open({
      ...contents,
      async get(checksum, options) {
        const bytes = await contents.get(checksum, options);
        if (bytes.length > 1e6) largeLoads++;
        // A large read takes time, in which its size is not yet known to the reader.
        if (bytes.length > 1e6) await turn();
        return bytes;
      },
    });
    const small = Array.from({ length: 20 }, (_, i) => text(`small ${i}`));
    const large = Array.from({ length: 8 }, (_, i) => text(String(i).repeat(2_200_000)));
    const wanted = await client.put([...small, ...large]);
    const got = [];
    for await (const { checksum } of client.get(wanted)) {
      got.push(checksum);
      const ahead = largeLoads - Math.max(0, got.length - small.length);
      assert(ahead <= 2, `${ahead} large assets were loaded ahead`);
    }
    assertEquals([got, largeLoads], [wanted, large.length]);
  });
}

for (const [name, open] of Object.entries(LINKS)) {
  Deno.test(`over ${name}, an upload is refused before any asset is sent, unless accept allows it`, async () => {
    const store = watchedStore();
    store.contents.add("text", "a");
    const servers = [undefined, false, () => false, () => "yes", () => Promise.resolve(false)]
      .map((accept) => new AssetServer(codec, store, { accept }));
    servers.push(new AssetServer(codec, (_wanted, found) => found(A)));
    for (const server of servers) {
      const link = newLink();
      await using client = open(server, {}, link);
      const calls = [client.put([LARGE]), client.putFile(LARGE.value), client.missing(sums([A]))];
      for (const error of await Promise.all(calls.map(rejection))) {
        assertEquals([error.code, error.status], ["refused", name === "HTTP" ? 403 : undefined]);
      }
      assert(link.up.bytes < 1000, `${link.up.bytes} bytes were sent`);
      assertEquals([await toArray(client.get([A.checksum])), store.puts], [[A], []]);
    }
  });

  Deno.test(`over ${name}, accept decides for each request, by its scope and headers`, async () => {
    const [store, seen, reports] = [watchedStore(), [], []];
    const accept = ({ scope, request }) => {
      seen.push([scope, request?.headers.get("x-user")]);
      if (scope === "throw") throw boom;
      return Promise.resolve(scope === "mine" || (scope === "once" && seen.length === 1));
    };
    const server = serverOf(store, { accept, onError: (error) => reports.push(error) });
    await using client = open(server, { headers: { "x-user": "ada" } });
    assertEquals((await rejection(client.put([LARGE], { scope: "once" }))).code, "refused");
    assertEquals((await rejection(client.put([B], { scope: "throw" }))).code, "source-failed");
    await client.put([A], { scope: "mine" });
    assertEquals([store.puts, reports], [[A.checksum], [boom]]);
    assertEquals(seen.at(-1), ["mine", name === "HTTP" ? "ada" : undefined]);
  });

  Deno.test(`over ${name}, an asset over the server's limit is named and never sent`, async () => {
    const [store, link] = [watchedStore(), newLink()];
    const server = serverOf(store, { codec: new AssetCodec({}, { maxAssetSize: 99_999 }) });
    await using client = open(server, {}, link);
    const error = await rejection(client.put([LARGE]));
    assertEquals([error.code, error.limit], ["too-large", 99_999]);
    assertEquals([error.checksum, store.puts], [sum("bytes", LARGE.value), []]);
    assert(error.message.includes("on the server") && link.up.bytes < 1000, error.message);
    await client.put([{ kind: "bytes", value: LARGE.value.subarray(1) }]);
    assertEquals(store.puts.length, 1);
  });

  Deno.test(`over ${name}, an upload that is cut or damaged on its way fails`, async () => {
    const store = watchedStore();
    await using cut = open(serverOf(store), {}, newLink(50_000));
    await rejection(cut.put([A, LARGE, B]));
    await turn();
    assertEquals(store.puts, [A.checksum]);

    const link = newLink();
    link.up.change = (bytes) => bytes.length > 10_000 && (bytes[9000] ^= 1);
    await using damaging = open(serverOf(store), {}, link);
    assertEquals((await rejection(damaging.put([LARGE]))).code, "wrong-checksum");
    assertEquals([store.puts, await damaging.put([B])], [sums([A, B]), [B.checksum]]);
  });

  Deno.test(`over ${name}, a client repairs damage that a server with verify off let through`, async () => {
    const store = watchedStore();
    store.damage(store.contents.add("text", "a"));
    await using client = open(serverOf(store, { codec: new AssetCodec({}, { verify: false }) }));
    assertEquals((await drain(client.get([A.checksum]))).error.code, "wrong-checksum");
    await client.put([A]);
    assertEquals(await toArray(client.get([A.checksum])), [A]);
  });

  Deno.test(`over ${name}, a server reports damage, and any client then repairs it`, async () => {
    const [store, reports] = [watchedStore(), []];
    store.damage(store.contents.add("text", "a"));
    const server = serverOf(store, { onError: (error) => reports.push(error) });
    await using reader = open(server), writer = open(server);
    assertEquals((await drain(reader.get([A.checksum]))).error.code, "missing");
    assertEquals(reports.map((error) => [error.code, error.checksum]), [
      ["wrong-checksum", A.checksum],
    ]);
    await writer.put([A]);
    assertEquals(await toArray(reader.get([A.checksum])), [A]);
  });
}

Deno.test("put takes assets only a little ahead of a store that is stuck", async () => {
  let taken = 0;
  function* assets() {
    for (const value = new Uint8Array(1e6);; value[0]++) yield (taken++, { kind: "bytes", value });
  }
  const client = SETUPS["a store"]({ ...watchedStore(), put: () => gate().promise });
  const putting = rejection(client.put(assets()));
  for (let i = 0; i < 100; i++) await turn();
  assert(taken > 1 && taken <= 16, `${taken} were taken`);
  await client.close();
  assertEquals((await putting).code, "closed");
});

Deno.test("a bad answer to missing is an error, and never passes for nothing missing", async () => {
  const answers = [
    ["malformed", join(hello, end(0))],
    ["malformed", join(hello, want(A.checksum), end(1))],
    ["malformed", join(hello, limit(9), want(), end(1))],
    ["malformed", join(hello, limit(9), want(...sums([A, B])), end(1))],
    ["wrong-count", join(hello, limit(9), end(1))],
    ["truncated", join(hello, limit(9))],
    ["not-asset-stream", join("<html>")],
  ];
  for (const [code, bytes] of answers) {
    const client = new AssetClient(codec, "/", { fetch: () => new Response(bytes) });
    assertEquals((await rejection(client.put([A]))).code, code);
  }
});

Deno.test("every call refuses a mistyped or wrong option before it touches its source", async () => {
  const store = memoryStore();
  const client = new AssetClient(codec, store);
  const source = probeSource([]);
  const calls = [
    (options) => client.get([], options),
    (options) => client.missing([], options),
    (options) => client.put(source.stream, options),
    (options) => client.putFile(source.stream, options),
    (options) => client.getFile(A.checksum, options),
    (options) => codec.decode(source.stream, options),
    (options) => serverOf(store).serve({ readable: source.stream, writable: [] }, options),
  ];
  for (const call of calls) {
    for (const options of [{ singal: AbortSignal.abort() }, { signal: new AbortController() }]) {
      await assertRejects(async () => await call(options), TypeError, "signal");
    }
  }
  assert(!source.stream.locked);
  assertThrows(() => client.get([], { onError: true }), TypeError, "onError");
  await assertRejects(() => client.missing(["../x"]), TypeError, "checksum");
  await assertRejects(() => client.put(A), TypeError, "iterable");

  const newClient = (options) => () => new AssetClient(codec, "/", options);
  assertThrows(newClient({ retires: 1 }), TypeError, '"retries"');
  assertThrows(newClient({ retries: -1 }), RangeError, "retries");
  assertThrows(newClient({ cache: "folder" }), TypeError, "cache");
  assertThrows(newClient({ fetch: "x" }), TypeError, "fetch");
  assertThrows(() => new AssetCodec({}, { verfy: false }), TypeError, '"verify"');
  assertThrows(() => new AssetServer(codec, store, { acept: true }), TypeError, '"accept"');
  assertThrows(() => new AssetServer(codec, store, { accept: "false" }), TypeError, "accept");
  assertThrows(() => new AssetServer(codec, () => {}, { accept: true }), TypeError, "store");
});
