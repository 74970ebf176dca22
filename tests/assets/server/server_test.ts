import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { AssetCodec, AssetServer, bytesKind, Pipe, textKind } from "../../../mod.ts";
import { noise, split, toArray, toBytes } from "../../support/bytes.ts";
import { gate, isSettled, probeSink, probeSource, rejection, turn } from "../../support/probes.ts";
import { HASHERS } from "../hashers.ts";
import {
  answer,
  asset,
  cancel,
  end,
  frame,
  hello,
  join,
  outline,
  request,
  sum,
  u32,
  want,
} from "../oracle.ts";

const codec = new AssetCodec({ text: textKind, bytes: bytesKind });
const text = (value: string) => ({ kind: "text", value });
const [A, B] = [sum("text", "a"), sum("text", "b")];
const findA = (_wanted, found) => found(text("a"));
const post = (server, body) =>
  server.fetch(new Request("http://localhost/", { method: "POST", body, duplex: "half" }));

/** Serves `input`, which then ends unless told to hang, and gives all that was written. */
async function converse(server, input: Uint8Array[], then?) {
  const sink = probeSink();
  await server.serve({ readable: probeSource(input, then).stream, writable: sink.stream });
  assert(sink.isClosed);
  return sink.bytes();
}

/** Requests whose frames are whole, and then requests after which nothing can be trusted. */
const MALFORMED = [
  [400, join(hello, want(A), end(2))],
  [400, join(hello, frame("W", noise(33)), end(1))],
  [400, join(hello, frame("?"), want(A), end(1))],
  [400, join(hello, frame())],
  [400, join(hello, frame("E"))],
  [400, join(hello, frame("S", [255]), end(0))],
  [400, join(hello, frame("S"), frame("S"), end(0))],
  [400, join(hello, want(A), frame("S"), end(1))],
  [413, join(hello, want(A, A), want(A), want(B), end(3))],
];
const UNREADABLE = [
  [400, join("GET / HTTP/1.1\r\n")],
  [400, frame("HSLUICE", [2])],
  [413, join(hello, u32(65_538))],
];

Deno.test("over HTTP a bad request gets a 4xx at once", async () => {
  const server = new AssetServer(codec, findA, { maxWanted: 2 });
  for (const [status, bytes] of [...MALFORMED, ...UNREADABLE, [400, join(request(A), [0])]]) {
    const response = await post(server, probeSource([bytes.slice()], "hang").stream);
    assertEquals(response.status, status, await response.text());
  }
  for (let cut = 0; cut < request(A).length; cut++) {
    assertEquals((await post(server, request(A).slice(0, cut))).status, 400);
  }
  const refused = await server.fetch(new Request("http://localhost/"));
  assertEquals([refused.status, refused.headers.get("allow")], [405, "POST"]);
  assertEquals(await toBytes((await post(server, request(A))).body), answer(asset("text", "a")));
});

Deno.test("a connection outlives a bad request whose frames are whole", async () => {
  const server = new AssetServer(codec, findA, { maxWanted: 2 });
  for (const [, bytes] of MALFORMED) {
    for (const size of [1, Infinity]) {
      const output = await converse(server, split(join(bytes, cancel, request(A)), size));
      assertEquals(outline(output), "H X1 H A E");
    }
  }
});

Deno.test("a connection that can't be read on gets an error frame and is closed", async () => {
  const server = new AssetServer(codec, findA, { maxWanted: 2 });
  for (const [, bytes] of UNREADABLE) {
    assertEquals(outline(await converse(server, [request(A), bytes], "hang")), "H A E H X1");
  }
  for (let cut = 1; cut < request(A).length; cut++) {
    assertEquals(outline(await converse(server, [request(A).slice(0, cut)])), "H X1");
  }
});

Deno.test("every single-bit flip of a request is answered", async () => {
  const server = new AssetServer(codec, () => {});
  const bytes = join(hello, frame("Sé"), want(A), end(1));
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const damaged = bytes.slice();
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const output = outline(await converse(server, [damaged]));
    assert(/^H (E|X1)/.test(output), `bit ${bit}: ${output}`);
  }
});

Deno.test("requests are answered in turn, however they are split", async () => {
  const seen = [];
  const server = new AssetServer(codec, async (wanted, found, { scope }) => {
    seen.push([[...wanted], scope]);
    await found(text("a"));
  });
  const scoped = join(hello, frame("S\ufeffé"), want(B, A), want(), want(A), end(3));
  const bytes = join(cancel, scoped, hello, end(0), request(A));
  for (let size = 1; size <= bytes.length; size += 3) {
    assertEquals(outline(await converse(server, split(bytes, size))), "H A E H E H A E");
    assertEquals(seen.splice(0), [[[B, A], "\ufeffé"], [[A], undefined]]);
  }
});

Deno.test("a cancel ends the answer with no wait for the search, which can add nothing later", async () => {
  const searches = [];
  const server = new AssetServer(codec, (_wanted, found, { signal }) => {
    const done = gate();
    searches.push({ found, signal, done });
    return done.promise;
  });
  const [input, sink] = [new Pipe(), probeSink()];
  const served = server.serve({ readable: input.reader, writable: sink.stream });
  for (const bytes of [request(A), cancel, cancel, request(A)]) {
    await input.writer.write(bytes), await turn();
  }
  assertEquals(searches.map((search) => search.signal.aborted), [true, false]);
  assertEquals(await rejection(searches[0].found(text("a"))), searches[0].signal.reason);
  searches[0].done.fail(new Error("late"));
  searches[1].done.open();
  await turn();
  await assertRejects(() => searches[1].found(text("a")), TypeError, "await each call");
  await input.writer.write(cancel);
  await input.writer.close();
  await served;
  assertEquals([outline(sink.bytes()), searches[1].signal.aborted], ["H X3 H E", false]);
});

Deno.test("a request that arrives together with its cancel starts no search", async () => {
  let searches = 0;
  const server = new AssetServer(codec, () => void searches++);
  assertEquals([outline(await converse(server, [join(request(A), cancel)])), searches], [
    "H X3",
    0,
  ]);
});

Deno.test("a search's failure goes to onError, and its message goes nowhere", async () => {
  const secret = new Error("secret");
  const reports = [];
  const onError = (error, context) => {
    reports.push([error, context.request.url, context.signal.aborted]);
    throw new Error("onError's own fault");
  };
  const server = new AssetServer(codec, async (_wanted, found) => {
    await found(text("a"));
    throw secret;
  }, { onError });
  const bytes = await toBytes((await post(server, request(A, B))).body);
  assertEquals(outline(bytes), "H A X2");
  assert(!new TextDecoder().decode(bytes).includes("secret"));
  assertEquals(reports, [[secret, "http://localhost/", true]]);
});

Deno.test("found refuses an asset that must not be sent, and the answer goes on", async () => {
  const codes = [];
  const server = new AssetServer(codec, async (_wanted, found) => {
    const offers = [text("c"), { ...text("a"), checksum: B }, { kind: "x" }, text("a"), text("a")];
    for (const offer of offers) await found(offer).catch((error) => codes.push(error.code));
    await assertRejects(() => found({ kind: "text", value: 1 }), TypeError);
    await found(text("b"));
  });
  const bytes = await toBytes((await post(server, request(A, B))).body);
  assertEquals(bytes, answer(asset("text", "a"), asset("text", "b")));
  assertEquals(codes, ["unexpected-asset", "wrong-checksum", "unknown-kind", "duplicate-asset"]);
});

for (const [name, makeCodec] of Object.entries(HASHERS)) {
  Deno.test(`with ${name}, a slow client holds up found, and unawaited calls are all sent`, async () => {
    let encoded = 0, settled = 0;
    const counting = { ...bytesKind, encode: (...args) => (encoded++, bytesKind.encode(...args)) };
    const values = Array.from({ length: 100 }, (_, i) => noise(20_000, i));
    const sums = values.map((value) => sum("bytes", value));
    const server = new AssetServer(makeCodec({ bytes: counting }), (_wanted, found) => {
      for (const value of values) found({ kind: "bytes", value }).then(() => settled++);
    });
    const stall = gate();
    const sink = probeSink(() => stall.promise);
    const served = server.serve({ readable: request(...sums), writable: sink.stream });
    while (encoded < 4) await turn();
    for (let i = 0; i < 20; i++) assert(!await isSettled(served));
    assert(encoded < 10 && settled < encoded, `${encoded} were encoded and ${settled} settled`);
    stall.open();
    await served;
    assertEquals((await toArray(codec.decode(sink.bytes()))).map((one) => one.checksum), sums);
  });
}

Deno.test("a server refuses what it can't work with", () => {
  assertThrows(() => new AssetServer({}, findA), TypeError, "AssetCodec");
  assertThrows(() => new AssetServer(codec, {}), TypeError, "find");
  assertThrows(() => new AssetServer(codec, findA, { maxWanted: 0 }), RangeError, "maxWanted");
  const server = new AssetServer(codec, findA);
  assertThrows(() => server.serve({ readable: true, writable: true }), TypeError, "Node socket");
  const sink = probeSink();
  assertThrows(() => server.serve({ readable: 1, writable: sink.stream }), TypeError, "source");
  assert(!sink.stream.locked);
});

Deno.test("a search that computes between assets has each one sent before it goes on", async () => {
  const { now } = Date;
  let skipped = 0;
  Date.now = () => now() + skipped;
  try {
    const values = ["a", "b", "c", "d"];
    const sink = probeSink();
    const sent = [];
    const server = new AssetServer(codec, async (_wanted, found) => {
      for (const value of values) {
        skipped += 1000;
        await found(text(value));
        sent.push(outline(sink.bytes()));
      }
    });
    const readable = [request(...values.map((value) => sum("text", value)))];
    await server.serve({ readable, writable: sink.stream });
    assertEquals(sent, ["H A", "H A A", "H A A A", "H A A A A"]);
  } finally {
    Date.now = now;
  }
});
