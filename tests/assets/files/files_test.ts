import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { AssetClient, AssetCodec, AssetServer } from "../../../mod.ts";
import { ListBuilder } from "../../../src/assets/files/list_builder.ts";
import { encodeList } from "../../../src/assets/files/list.ts";
import { noise, split, toArray, toBytes } from "../../support/bytes.ts";
import { probeSource, rejection, turn } from "../../support/probes.ts";
import { HASHERS } from "../hashers.ts";
import {
  CHUNK,
  chunksOf,
  Contents,
  drain,
  join,
  LIST,
  listPayload,
  request,
  sum,
} from "../oracle.ts";
import {
  assertBytes,
  codec,
  KINDS,
  LINKS,
  newLink,
  serverOf,
  SETUPS,
  watchedStore,
} from "../setups.ts";

const FILE = noise(5_000_000);
const STORED = new Contents();
const FILE_SUM = STORED.addFile(FILE);
const CHUNKS = chunksOf(FILE);
const CHUNK_SUMS = CHUNKS.map((chunk) => sum(CHUNK, chunk));
const storeWithFile = () =>
  watchedStore(new Contents([...STORED].map(([checksum, bytes]) => [checksum, bytes.slice()])));
const local = SETUPS["a store"];

/** A file of tiny chunks in three levels of lists, which `putFile` would make only of gigabytes. */
function deepFile() {
  const contents = new Contents();
  const bytes = noise(3 * 4 * 5 * 7, 2);
  const chunks = split(bytes, 7).map((part) => contents.addChunk(part));
  const group = (entries, size, level) =>
    Array.from(
      { length: entries.length / size },
      (_, i) => contents.addList(level, entries.slice(i * size, (i + 1) * size)),
    );
  const [[top]] = group(group(group(chunks, 5, 0), 4, 1), 3, 2);
  return { store: watchedStore(contents), bytes, top };
}

Deno.test("a file is stored as the definition has it, however its source is split", async () => {
  const first = CHUNKS[0].length;
  const files = [0, 1, 2 ** 17 - 1, 2 ** 17, first - 1, first, first + 1, 1_200_000]
    .map((size) => FILE.subarray(0, size));
  files.push(new Uint8Array(2 ** 21), join(new Uint8Array(2 ** 20 + 1), FILE.subarray(0, first)));
  for (const file of files) {
    const expected = new Contents();
    const checksum = expected.addFile(file);
    const aroundMinimum = [2 ** 17 - 40, 2 ** 17 + 40].map((at) => Math.min(at, file.length));
    const byteByByte = [
      file.subarray(0, aroundMinimum[0]),
      ...split(file.subarray(...aroundMinimum), 1),
      file.subarray(aroundMinimum[1]),
    ];
    for (const source of [file, split(file, 4093), byteByByte]) {
      const store = watchedStore();
      assertEquals(await local(store).putFile(source), checksum);
      assertEquals(store.puts.toSorted(), [...expected.keys()].sort());
      assertEquals(store.puts.at(-1), checksum);
    }
    assertBytes(await toBytes(local(watchedStore(expected)).getFile(checksum)), file);
  }
});

Deno.test("a chunk may end at exactly the least size, and not one byte sooner", async () => {
  const boundary = FILE.subarray(CHUNKS[0].length - 32, CHUNKS[0].length);
  for (const [size, count] of [[2 ** 17, 2], [2 ** 17 - 1, 1]]) {
    const store = watchedStore();
    await local(store).putFile([new Uint8Array(size - 32), boundary, new Uint8Array(10)]);
    assertEquals(store.puts.length, count + 1);
  }
});

Deno.test("lists are cut and nested as the definition has it, each after its parts", async () => {
  const entry = (index, ending) => [index.toString(16).padStart(62, "0") + ending, 1 + index % 9];
  const run = (count, ending) => Array.from({ length: count }, (_, i) => entry(i, ending(i)));
  const runs = [
    ...[63, 64, 65, 128, 64 * 300].map((count) => run(count, () => "00")),
    ...[1023, 1024, 1025].map((count) => run(count, () => "10")),
    run(3000, (i) => i % 50 === 0 ? "00" : "01"),
  ];
  for (const entries of runs) {
    const [expected, actual] = [new Contents(), new Contents()];
    const builder = new ListBuilder((list) => {
      assert(list.level === 0 || list.entries.every(({ checksum }) => actual.has(checksum)));
      return Promise.resolve(actual.add(LIST, encodeList(list)));
    });
    for (const [checksum, size] of entries) await builder.addChunk({ checksum, size });
    assertEquals(await builder.finish(), expected.addLists(entries));
    assertEquals([...actual.keys()].sort(), [...expected.keys()].sort());
  }
});

for (const [name, open] of Object.entries(SETUPS)) {
  Deno.test(`over ${name}, a file goes up and comes back, with progress`, async () => {
    const store = watchedStore();
    await using client = open(store, { codec: new AssetCodec({}) });
    const [up, down] = [[], []];
    const checksum = await client.putFile(FILE, { onProgress: (...args) => up.push(args) });
    assertEquals([checksum, store.puts.at(-1)], [FILE_SUM, FILE_SUM]);
    const pieces = await toArray(
      client.getFile(checksum, { onProgress: (...args) => down.push(args) }),
    );
    assertBytes(join(...pieces), FILE);
    assert(pieces.every((piece) => piece.buffer.byteLength === piece.length));
    for (const calls of [up, down]) {
      assert(calls.length > 2 && calls.every(([bytes], i) => i === 0 || bytes >= calls[i - 1][0]));
      assertEquals(calls.at(-1), [FILE.length, FILE.length]);
    }
  });

  Deno.test(`over ${name}, a bad chunk fails the stream after the bytes before it`, async () => {
    for (const how of ["damaged", "deleted"]) {
      const store = storeWithFile();
      if (how === "damaged") store.damage(CHUNK_SUMS[2]);
      else store.contents.delete(CHUNK_SUMS[2]);
      await using client = open(store, { codec: new AssetCodec({}, { verify: false }) });
      const { got, error } = await drain(client.getFile(FILE_SUM));
      assertBytes(join(...got), join(CHUNKS[0], CHUNKS[1]));
      const code = how === "damaged" && name === "a store" ? "wrong-checksum" : "missing";
      assertEquals([error.code, error.checksum, error.remaining], [code, CHUNK_SUMS[2], undefined]);
      await client.putFile(FILE);
      assertEquals(store.puts, [CHUNK_SUMS[2]]);
      assertBytes(await toBytes(client.getFile(FILE_SUM)), FILE);
    }
  });

  Deno.test(`over ${name}, a paused file is fetched only a little ahead, and can be cancelled`, async () => {
    const contents = new Contents();
    const chunks = Array.from(
      { length: 20 },
      (_, i) => contents.addChunk(FILE.subarray(i, i + 1e6)),
    );
    const [top] = contents.addList(0, chunks);
    const store = watchedStore(contents);
    await using client = open(store);
    const reader = client.getFile(top).getReader();
    await turn();
    assertEquals(store.gets, []);
    await reader.read();
    for (let i = 0; i < 10; i++) await turn();
    assert(store.gets.length <= 10, `${store.gets.length} assets were read`);
    assertBytes(
      await toBytes(client.getFile(top, { start: 19e6, end: 19e6 + 2 })),
      FILE.subarray(19, 21),
    );
    assertBytes((await reader.read()).value, FILE.subarray(1, 1 + 1e6));
    await reader.cancel();
    assertBytes(await toBytes(client.getFile(top, { end: 2 })), FILE.subarray(0, 2));
  });
}

Deno.test("with WebCrypto a file has the same checksum", async () => {
  const client = local(watchedStore(), { codec: HASHERS.WebCrypto(KINDS) });
  assertEquals(await client.putFile(FILE), FILE_SUM);
  assertBytes(await toBytes(client.getFile(FILE_SUM)), FILE);
});

Deno.test("after an insertion, only the chunk around it and the list are sent", async () => {
  const [store, link] = [storeWithFile(), newLink()];
  const client = LINKS.HTTP(serverOf(store), {}, link);
  await client.putFile([FILE.subarray(0, 2e6), noise(100, 9), FILE.subarray(2e6)]);
  assertEquals(store.puts.length, 2);
  assert(link.up.bytes < store.contents.get(store.puts[0]).length + 3000, `${link.up.bytes} bytes`);
});

Deno.test("a chunk that repeats is sent once and fetched once", async () => {
  const store = watchedStore();
  const client = SETUPS.HTTP(store);
  const pieces = await toArray(client.getFile(await client.putFile(new Uint8Array(9 << 20))));
  assertEquals([store.puts.length, store.gets.length, new Set(pieces).size], [2, 2, 9]);
  assertBytes(join(...pieces), new Uint8Array(9 << 20));
});

Deno.test("a range has the bytes of a slice, and reads only the lists and chunks that it touches", async () => {
  const { store, bytes, top } = deepFile();
  const client = local(store);
  const offsets = [0, 1, 6, 7, 8, 35, 139, 140, 141, 419, 420, 500];
  for (const start of offsets) {
    for (const end of [...offsets.filter((end) => end >= start), undefined]) {
      const [expected, progress] = [bytes.slice(start, end), []];
      const onProgress = (...args) => progress.push(args);
      assertEquals(await toBytes(client.getFile(top, { start, end, onProgress })), expected);
      assertEquals(progress.at(-1), [expected.length, expected.length]);
      const touched = (size) =>
        expected.length && Math.ceil((start + expected.length) / size) - Math.floor(start / size);
      assertEquals(store.gets.splice(0).length, 1 + touched(140) + touched(35) + touched(7));
    }
  }
});

Deno.test("chunks may arrive in any order, from a search that passes assets on", async () => {
  const upstream = local(storeWithFile());
  const server = new AssetServer(codec, async (wanted, found) => {
    for await (const asset of upstream.get([...wanted].reverse())) await found(asset);
  });
  assertBytes(await toBytes(LINKS.HTTP(server).getFile(FILE_SUM)), FILE);
});

Deno.test("a list that breaks a rule is an error, after only right bytes", async () => {
  const contents = new Contents();
  const [ab, cd] = [contents.addChunk("ab"), contents.addChunk("cd")];
  const list = (level, ...entries) => contents.addList(level, entries);
  const leaf = list(0, ab);
  let tower = leaf;
  for (let level = 1; level <= 8; level++) tower = list(level, tower);
  const cases = {
    "a chunk said to be shorter": [list(0, ab, [cd[0], 1]), "ab"],
    "a chunk said to be longer": [list(0, ab, [cd[0], 3]), "ab"],
    "one chunk with two sizes": [list(0, ab, [ab[0], 1]), "ab"],
    "a list said to be shorter": [list(1, leaf, [list(0, cd)[0], 1]), "ab"],
    "a list said to be longer": [list(1, leaf, [list(0, cd)[0], 3]), "ab"],
    "a list in a chunk's place": [list(0, ab, leaf), "ab"],
    "a chunk in a list's place": [list(1, leaf, cd), "ab"],
    "another kind in a chunk's place": [list(0, [contents.add("text", "ab"), 2]), ""],
    "a level that does not go down": [list(1, leaf, list(1, leaf)), "ab"],
    "a level that is skipped": [list(2, leaf), ""],
    "too many levels": [tower, ""],
    "an empty entry": [list(0, contents.addChunk("")), ""],
    "an empty list above level 0": [list(1), ""],
    "too many entries": [list(0, ...new Array(1025).fill(ab)), ""],
    "a chunk over the limit": [list(0, [ab[0], 2 ** 20 + 1]), ""],
    "a size that is no safe integer": [list(1, [leaf[0], 2n ** 63n]), ""],
    "a total that is no safe integer": [list(1, [leaf[0], 2 ** 52], [leaf[0], 2 ** 52]), ""],
    "a cut entry": [[contents.add(LIST, listPayload(0, [ab]).subarray(0, -1))], ""],
    "no level": [[contents.add(LIST, "")], ""],
    "a chunk as the file": [ab, ""],
  };
  for (const open of Object.values(SETUPS)) {
    await using client = open(watchedStore(contents));
    for (const [name, [[checksum], before]] of Object.entries(cases)) {
      const { got, error } = await drain(client.getFile(checksum));
      assertEquals([error?.code, join(...got)], ["malformed", join(before)], name);
      assert(contents.has(error.checksum), name);
    }
    const absent = sum(LIST, "absent");
    const { got, error } = await drain(client.getFile(list(1, leaf, [absent, 5])[0]));
    assertEquals([error.code, error.checksum, join(...got)], ["missing", absent, join("ab")]);
  }
});

Deno.test("a file whose source or store fails is never present", async () => {
  const boom = new Error("boom");
  const store = watchedStore();
  assertEquals(
    await rejection(local(store).putFile(probeSource([FILE.slice()], boom).stream)),
    boom,
  );
  for (const failing of [CHUNK_SUMS[0], CHUNK_SUMS.at(-1)]) {
    store.contents.clear();
    const put = async (checksum, bytes) => {
      if (checksum !== failing) return await store.put(checksum, bytes);
      for (let i = 0; i < 5; i++) await turn();
      throw boom;
    };
    assertEquals(await rejection(local({ ...store, put }).putFile(FILE)), boom);
    assertEquals(
      (await rejection(SETUPS.HTTP({ ...store, put }).putFile(FILE))).code,
      "source-failed",
    );
  }
  assert(store.puts.every((checksum) => CHUNK_SUMS.includes(checksum)));
});

Deno.test("a signal, a close or a throw in onProgress ends a file's call at once", async () => {
  for (const how of ["signal", "close", "onProgress"]) {
    const controller = new AbortController();
    const client = SETUPS["a connection"](storeWithFile());
    const source = probeSource([FILE.slice()], "hang");
    const onProgress = () => {
      if (how === "onProgress") throw "enough";
    };
    const options = { signal: controller.signal, onProgress };
    const putting = rejection(client.putFile(source.stream, options));
    const reader = client.getFile(FILE_SUM, options).getReader();
    await reader.read().catch(() => {});
    if (how === "signal") controller.abort("enough");
    if (how === "close") await client.close();
    for (const reason of [await putting, await rejection(reader.closed)]) {
      assertEquals(reason.code ?? reason, how === "close" ? "closed" : "enough");
    }
    assertEquals(source.cancels.length, 1);
    await client.close();
  }
});

Deno.test("a file's calls refuse bad arguments before they touch anything", async () => {
  const client = local(watchedStore());
  assertThrows(() => client.getFile("../x"), TypeError, "checksum");
  assertThrows(() => client.getFile(FILE_SUM, { start: -1 }), RangeError, "start");
  assertThrows(() => client.getFile(FILE_SUM, { start: 2, end: 1 }), RangeError, "end");
  assertThrows(() => client.getFile(FILE_SUM, { strat: 2 }), TypeError, '"start"');
  const source = probeSource([]);
  await assertRejects(
    () => client.putFile(source.stream, { onProgress: 1 }),
    TypeError,
    "function",
  );
  assert(!source.stream.locked);
  await assertRejects(() => client.putFile(5), TypeError, "source");
});

Deno.test("over HTTP a file's batches grow, unless its chunks may have to wait in memory", async () => {
  const contents = new Contents();
  const chunks = Array.from({ length: 32 }, (_, i) => contents.addChunk(FILE.subarray(i, i + 1e6)));
  const [file] = contents.addList(0, chunks);
  const inReverse = new AssetServer(codec, async (wanted, found) => {
    const assets = await toArray(new AssetClient(codec, watchedStore(contents)).get(wanted));
    for (const asset of assets.reverse()) await found(asset);
  });
  const inOrder = serverOf(watchedStore(contents));
  const small = [1, ...Array(8).fill(4)];
  const cases = [[inOrder, undefined, [1, 4, 4, 7, 13, 4]], [inReverse, undefined, small], [
    inOrder,
    watchedStore(),
    small,
  ]];
  for (const [server, cache, expected] of cases) {
    const counts: number[] = [];
    const fetch = (url, init) => {
      counts.push((init.body.length - request().length) / 32);
      return server.fetch(new Request(url, init));
    };
    let index = 0;
    for await (
      const piece of new AssetClient(codec, "http://localhost/", { cache, fetch }).getFile(file)
    ) {
      assertBytes(piece, FILE.subarray(index, index++ + 1e6));
    }
    assertEquals([index, counts], [32, expected]);
  }
});
