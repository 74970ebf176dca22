import { assert, assertEquals, assertThrows } from "@std/assert";
import { AssetClient, AssetCodec, AssetServer, bytesKind, Pipe, textKind } from "../../../mod.ts";
import { noise, toArray } from "../../support/bytes.ts";
import { probeSink, probeSource, turn } from "../../support/probes.ts";
import { HASHERS } from "../hashers.ts";
import {
  answer,
  asset,
  cancel,
  drain,
  end,
  frame,
  hello,
  join,
  request,
  sum,
  want,
} from "../oracle.ts";

const KINDS = { text: textKind, bytes: bytesKind };
const codec = new AssetCodec(KINDS);
const stored = (kind, value) => ({ kind, value, checksum: sum(kind, value) });
const TEXTS = ["a", "b", "c", "d", "e"].map((value) => stored("text", value));
const BLOCKS = Array.from({ length: 12 }, (_, i) => stored("bytes", noise(1_000_000, i)));
const sums = (assets) => assets.map((one) => one.checksum);

/** A client of a server with all of the above, and the size of each request that it gets. */
function connect(clientCodec = codec, options = {}) {
  const all = new Map([...TEXTS, ...BLOCKS].map((one) => [one.checksum, one]));
  const requests: number[] = [];
  const server = new AssetServer(
    new AssetCodec(KINDS, { verify: false }),
    async (wanted, found) => {
      requests.push(wanted.size);
      for (const checksum of wanted) if (all.has(checksum)) await found(all.get(checksum));
    },
    options,
  );
  const [up, down] = [new Pipe(), new Pipe()];
  server.serve({ readable: up.reader, writable: down.writer });
  const connection = { readable: down.reader, writable: up.writer };
  return { client: new AssetClient(clientCodec, connection, options), requests };
}

Deno.test("a request is sent at the first next, as the definition has it", async () => {
  const sink = probeSink();
  const readable = probeSource([], "hang").stream;
  await using client = new AssetClient(codec, { readable, writable: sink.stream });
  const assets = client.get([...sums(TEXTS), TEXTS[0].checksum], { scope: "é" });
  await turn();
  assertEquals(sink.chunks, []);
  assets.next();
  await assets.return();
  await turn();
  assertEquals(sink.bytes(), join(hello, frame("Sé"), want(...sums(TEXTS)), end(1), cancel));
});

Deno.test("over HTTP a request is a POST with the caller's headers", async () => {
  const calls = [];
  const client = new AssetClient(codec, new URL("http://localhost/assets"), {
    headers: { "x-project": "one" },
    fetch(url, init) {
      calls.push([url, init.method, init.headers.get("x-project"), init.body]);
      return new Response(answer(asset("text", "a")));
    },
  });
  assertEquals(await toArray(client.get([TEXTS[0].checksum])), [TEXTS[0]]);
  assertEquals(calls, [["http://localhost/assets", "POST", "one", request(TEXTS[0].checksum)]]);
});

Deno.test("a long list is split, and what is missing from any part is listed last", async () => {
  const { client, requests } = connect(codec, { maxWanted: 3 });
  const [first, last] = [sum("text", "x"), sum("text", "y")];
  const { got, error } = await drain(client.get([first, ...sums(TEXTS), last]));
  assertEquals([got, error.code, error.missing], [TEXTS, "missing", [first, last]]);
  assertEquals(requests, [3, 3, 1]);
});

Deno.test("a bad argument is refused at the call", () => {
  const { client } = connect();
  assertThrows(() => client.get(TEXTS[0].checksum), TypeError, "iterable");
  assertThrows(() => client.get([TEXTS[0].checksum.toUpperCase()]), TypeError, "lower-case");
  assertThrows(() => client.get([TEXTS[0].checksum + "\n"]), TypeError, "64");
  for (const unit of "/:`g\0İ") {
    assertThrows(() => client.get([TEXTS[0].checksum.slice(1) + unit]), TypeError, "hex");
  }
  assertThrows(() => client.get([], { scope: "\ud800" }), TypeError, "scope");
  assertThrows(() => client.get([], { scope: "é".repeat(40_000) }), RangeError, "scope");
});

Deno.test("a connection outlives an asset that can't be decoded", async () => {
  const { client } = connect(new AssetCodec({ text: textKind }));
  const { got, error } = await drain(client.get(sums([TEXTS[0], ...BLOCKS])));
  assertEquals([got, error.code], [[TEXTS[0]], "unknown-kind"]);
  assertEquals(await toArray(client.get(sums(TEXTS))), TEXTS);
});

Deno.test("once frames are in doubt the connection is closed, and other gets say why", async () => {
  const { client } = connect(new AssetCodec(KINDS, { maxAssetSize: 10 }));
  const [first, second] = await Promise.all(
    [BLOCKS, TEXTS].map((all) => drain(client.get(sums(all)))),
  );
  const third = await drain(client.get(sums(TEXTS)));
  assertEquals(first.error.code, "too-large");
  for (const { error } of [second, third]) {
    assertEquals([error.code, error.cause], ["closed", first.error]);
  }
});

for (const name of ["the runtime's best", "WebCrypto"]) {
  Deno.test(`with ${name}, a paused get holds up no other, and is read only a little ahead`, async () => {
    let decoded = 0;
    const counting = { ...bytesKind, decode: () => ++decoded };
    const { client, requests } = connect(HASHERS[name]({ ...KINDS, bytes: counting }));
    const paused = client.get(sums(BLOCKS));
    const { value } = await paused.next();
    await turn();
    assertEquals(decoded, 1);
    assertEquals(await toArray(client.get(sums(TEXTS))), TEXTS);
    // Whether one more was on its way when the cancel arrived depends on timing.
    const ahead = decoded;
    assert(ahead === 5 || ahead === 6, `${ahead} were decoded`);
    assertEquals(sums([value, ...await toArray(paused)]), sums(BLOCKS));
    assertEquals([decoded, requests], [12, [12, 5, 12 - ahead]]);
  });

  Deno.test(`with ${name}, gets may be stepped and dropped in any order`, async () => {
    const { client } = connect(HASHERS[name](KINDS));
    const start = () => ({ assets: client.get(sums(TEXTS)), steps: [], isDropped: false });
    const live = [start(), start(), start()];
    const all = [...live];
    for (const byte of noise(1500)) {
      const slot = byte % 3;
      const get = live[slot];
      if (byte < 30 || get.steps.length > TEXTS.length) {
        if (byte < 30) get.isDropped = true, get.assets.return();
        all.push(live[slot] = start());
      } else {
        get.steps.push(get.assets.next());
        if (byte > 200) await get.steps.at(-1);
        else if (byte > 100) await undefined;
      }
    }
    for (const { steps, isDropped } of all) {
      const got = (await Promise.all(steps)).filter((step) => !step.done).map((step) => step.value);
      assertEquals(got, TEXTS.slice(0, isDropped ? got.length : steps.length));
    }
    assert(all.some((get) => get.isDropped) && all.length > 100);
  });
}

Deno.test("a kind may start another get, or end its own, while it decodes", async () => {
  let inner, outer;
  const decode = (payload) => {
    if (!inner) {
      inner = toArray(client.get(sums(TEXTS)));
      outer.return();
    }
    return textKind.decode(payload);
  };
  const { client } = connect(new AssetCodec({ text: { ...textKind, decode } }));
  assertEquals(await toArray(outer = client.get(sums(TEXTS))), []);
  assertEquals(await inner, TEXTS);
});

Deno.test("an answer that has begun is read to its end, though the server has stopped reading", async () => {
  const whole = answer(asset("text", "a"), asset("text", "b"));
  for (const [bytes, code] of [[whole, undefined], [whole.subarray(0, -1), "truncated"]]) {
    const up = new Pipe();
    const client = new AssetClient(codec, { readable: [bytes], writable: up.writer });
    const assets = client.get(sums(TEXTS.slice(0, 2)));
    await assets.next();
    up.reader.cancel();
    await turn();
    const { got, error } = await drain(assets);
    assertEquals([got, error?.code], [[TEXTS[1]], code]);
    assertEquals((await drain(client.get(sums(TEXTS)))).error.code, "closed");
  }
});
