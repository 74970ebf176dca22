/** The committed store, which every later release must read and write the same. */
import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { AssetClient, directoryStore } from "../../../mod.ts";
import { scratch } from "../../examples/scratch.ts";
import { noise, toArray, toBytes } from "../../support/bytes.ts";
import { Contents, join } from "../oracle.ts";
import { assertBytes, codec, text } from "../setups.ts";

const STORE = fileURLToPath(new URL("../../fixtures/store_v1", import.meta.url));
const HELLO = text("hello");
const NOISE = noise(330_000);

/** One chunk of the least size. It ends as the noise's first does, and its checksum ends in 0. */
const BLOCK = join([36], new Uint8Array(2 ** 17 - 33), NOISE.subarray(162_512, 162_544));

const FILES = Object.entries({
  "bfa32f63ec4f2b7cd4c27337fd0a0272d9ba7e499d9e95020d4050aed2e22b8a": join(),
  "a1d7767cd55894b17f7b8663d41a64c14e54c74f90bb743bc38c7b1b308f7b76": NOISE,
  "90a3f91b143a4f7b1c40ede2c6682f73e9437d7c8a8b0f346b3087a106bd2d9c": join(
    ...new Array(65).fill(BLOCK),
    "end",
  ),
});

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");

/** Each file below `folder`, as its path and its bytes. */
const filesIn = (folder: string) =>
  readdirSync(folder).flatMap((prefix) =>
    readdirSync(`${folder}/${prefix}`).map((rest) => `${prefix}/${rest}`)
  ).sort().map((name) => `${name} ${base64(readFileSync(`${folder}/${name}`))}`);

Deno.test("the store of version 1 holds exactly what the definition makes of its files", () => {
  const expected = new Contents();
  expected.add("text", "hello");
  for (const [checksum, bytes] of FILES) assertEquals(expected.addFile(bytes), checksum);
  const files = [...expected]
    .map(([checksum, bytes]) => `${checksum.slice(0, 2)}/${checksum.slice(2)} ${base64(bytes)}`);
  assertEquals(filesIn(STORE), files.sort());
});

Deno.test("the store of version 1 is read", async () => {
  const client = new AssetClient(codec, directoryStore(STORE));
  assertEquals(await toArray(client.get([HELLO.checksum])), [HELLO]);
  for (const [checksum, bytes] of FILES) {
    assertBytes(await toBytes(client.getFile(checksum)), bytes);
  }
  const [{ value }] = await toArray(client.get([FILES[2][0]]));
  assertEquals([value.level, value.entries.map(({ size }) => size)], [1, [2 ** 23, 2 ** 17 + 3]]);
});

Deno.test("the store of version 1 is written byte for byte", async () => {
  using folder = scratch();
  const client = new AssetClient(codec, directoryStore(folder.path));
  await client.put([HELLO]);
  for (const [checksum, bytes] of FILES) assertEquals(await client.putFile(bytes), checksum);
  assertEquals(filesIn(folder.path), filesIn(STORE));
});
