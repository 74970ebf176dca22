/** `missing`, `put` and recalls as bytes, from a client that checks nothing before it sends. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { AssetCodec, AssetServer, Pipe } from "../../../mod.ts";
import { noise, split } from "../../support/bytes.ts";
import { gate, probeSink, turn } from "../../support/probes.ts";
import {
  answer,
  asset,
  end,
  frame,
  hello,
  join,
  limit,
  outline,
  query,
  recall,
  request,
  sum,
  upload,
  want,
} from "../oracle.ts";
import { serverOf, watchedStore } from "../setups.ts";

const codec = new AssetCodec({}, { maxAssetSize: 10, verify: false });
const [A, B] = [sum("text", "a"), sum("text", "b")];
const [a, b] = [asset("text", "a"), asset("text", "b")];

const post = (server, body) =>
  server.fetch(new Request("http://localhost/", { method: "POST", body }));

async function converse(server, readable) {
  const sink = probeSink();
  await server.serve({ readable, writable: sink.stream });
  return sink.bytes();
}

Deno.test("missing and put are answered as the definition has it, however they are split", async () => {
  for (const size of [1, 7, Infinity]) {
    const server = serverOf(watchedStore(), { codec });
    assertEquals(await converse(server, split(upload(a), size)), answer());
    assertEquals(
      await converse(server, split(join(query(A, B), query(A), request(A)), size)),
      join(hello, limit(10), want(B), end(1), hello, limit(10), end(0), answer(a)),
    );
  }
});

/** Each has the good asset "a" and then a fault: its status, and what a connection answers next. */
const BAD_UPLOADS = {
  "a wrong checksum": [upload(a, asset("text", "x", B), b), 422, "H X5 H A E"],
  "one byte over the limit": [upload(a, asset("text", "x".repeat(11)), b), 413, "H X6 H A E"],
  "far over the limit": [upload(a, asset("bytes", noise(100_000)), b), 413, "H X6"],
  "a wrong count": [join(hello, frame("U"), a, end(2)), 400, "H X1 H A E"],
  "a want frame": [upload(a, want(B), b), 400, "H X1"],
  "no kind": [upload(a, frame("A", noise(32)), b), 400, "H X1"],
};

for (const [name, [bytes, status, expected]] of Object.entries(BAD_UPLOADS)) {
  Deno.test(`an upload with ${name} stores only what came before, even with verify off`, async () => {
    const [overHttp, overConnection] = [watchedStore(), watchedStore()];
    const response = await post(serverOf(overHttp, { codec }), bytes);
    assertEquals(response.status, status, await response.text());
    const output = await converse(serverOf(overConnection, { codec }), [bytes, request(A)]);
    assertEquals([outline(output), overHttp.puts, overConnection.puts], [expected, [A], [A]]);
  });
}

Deno.test("an upload that is cut at any byte is an error, and keeps only whole assets", async () => {
  const bytes = upload(a, b);
  const ends = [a, join(a, b)].map((assets) => join(hello, frame("U"), assets).length);
  for (let cut = 1; cut < bytes.length; cut++) {
    const [overHttp, overConnection] = [watchedStore(), watchedStore()];
    const whole = [A, B].filter((_, i) => cut >= ends[i]);
    assertEquals((await post(serverOf(overHttp), bytes.slice(0, cut))).status, 400);
    const output = await converse(serverOf(overConnection), bytes.slice(0, cut));
    assertEquals([outline(output), overHttp.puts, overConnection.puts], ["H X1", whole, whole]);
  }
});

Deno.test("an upload that skips missing is still refused, and the connection goes on", async () => {
  const store = watchedStore();
  const server = new AssetServer(codec, store);
  assertEquals((await post(server, upload(a))).status, 403);
  const output = await converse(server, [upload(a, b), query(A), request(A)]);
  assertEquals([outline(output), store.puts], ["H X4 H X4 H E", []]);
});

Deno.test("a store that is stuck stops the server from reading the upload", async () => {
  const [store, stuck] = [watchedStore(), gate()];
  const put = (...args) => stuck.promise.then(() => store.put(...args));
  let sent = 0;
  function* input() {
    yield join(hello, frame("U"));
    for (; sent < 100; sent++) yield asset("text", `${sent}`);
    yield end(sent);
  }
  const output = converse(serverOf({ ...store, put }), input());
  for (let i = 0; i < 20; i++) await turn();
  assert(sent > 0 && sent <= 20, `${sent} were read`);
  stuck.open();
  assertEquals([await output, store.puts.length], [answer(), 100]);
});

const AFTER_STORE_FAILURE = {
  "breaks off": (writer) => writer.abort(new Error("reset")),
  "stalls inside an asset": (writer) => writer.write(b.slice(0, 10)),
};

for (const [name, goOn] of Object.entries(AFTER_STORE_FAILURE)) {
  Deno.test(`a store's failure is reported if the upload then ${name}`, async () => {
    const [failure, failing, errors] = [new Error("disk full"), gate(), []];
    const put = () => failing.promise.then(() => Promise.reject(failure));
    const server = new AssetServer(codec, { ...watchedStore(), put }, {
      accept: true,
      onError: (error) => errors.push(error),
    });
    const input = new Pipe();
    const served = server.serve({ readable: input.reader, writable: probeSink().stream });
    await input.writer.write(join(hello, frame("U"), a));
    await turn();
    failing.open();
    await turn();
    await goOn(input.writer);
    await turn();
    assertEquals(errors, [failure]);
    input.writer.abort(new Error("reset"));
    await assertRejects(() => served, Error, "reset");
  });
}

Deno.test("a recall is seen behind a request that is larger than the server reads ahead", async () => {
  const server = new AssetServer(codec, () => gate().promise);
  const large = request(A.repeat(70_000));
  assertEquals(outline(await converse(server, [join(large, recall(1))])), "H X3 H E");
});

Deno.test("a recall cancels one earlier request, whether its search has begun or not", async () => {
  const scopes = [];
  const server = new AssetServer(codec, (_wanted, _found, { scope }) => {
    scopes.push(scope);
    if (scope === "hang") return gate().promise;
  });
  const scoped = (scope) => join(hello, frame("S", scope), want(A), end(1));
  const input = new Pipe();
  const output = converse(server, input.reader);
  await input.writer.write(join(scoped("hang"), scoped("dropped"), scoped("kept")));
  await turn();
  await input.writer.write(join(recall(2), recall(0), recall(99), recall(6)));
  await input.writer.close();
  assertEquals(outline(await output), "H X3 H X3 H E" + " H E".repeat(4));
  assertEquals(scopes, ["hang", "kept"]);
  assertEquals((await post(server, recall(1))).status, 400);
});

Deno.test("a server reads only so many requests ahead of an answer that is stuck", async () => {
  const stuck = gate();
  let sent = 0;
  function* input() {
    for (; sent < 3000; sent++) yield request(A);
  }
  const output = converse(new AssetServer(codec, () => stuck.promise), input());
  while (sent < 1900) await turn();
  for (let i = 0; i < 20; i++) await turn();
  assert(sent < 2000, `${sent} were read`);
  stuck.open();
  assertEquals(outline(await output), "H E ".repeat(3000).trim());
});
