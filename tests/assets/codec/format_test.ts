/** The fixture is a stream of version 1. It never changes, and every release must read it. */
import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { AssetCodec, bytesKind, jsonKind, textKind } from "../../../mod.ts";
import { toArray, toBytes } from "../../support/bytes.ts";

const fixture = new Uint8Array(
  readFileSync(new URL("../../fixtures/assets_v1.bin", import.meta.url)),
);
const codec = new AssetCodec({
  text: textKind,
  bytes: bytesKind,
  json: jsonKind(),
  größe: jsonKind(),
});
const ASSETS = [
  ["text", "hello", "5e3de821dbd47538cdc8a54f52417769bb5596a8b80ac949dc2cc09bc820f634"],
  ["bytes", new Uint8Array(0), "660f352330256f1bc10300439f712bef1232fef5127fd0e70d9f1e8a01ec7541"],
  [
    "bytes",
    Uint8Array.from({ length: 256 }, (_, i) => i),
    "c9173a9c69e4446c463aae403104703b8d78bca3f39a1f6b6a41c291431acf46",
  ],
  [
    "text",
    "\ufeffnaïve 日本語 😀",
    "750066048e06b8f1c627636c56de18aa3cbb3021d06d29fbd90dd4d44552d658",
  ],
  [
    "json",
    { name: "sluice", sizes: [1, 2.5, null] },
    "1dcbe512d788642bf7ebf142eb5d7a9a1e87030fb3f9e4e73a2225fe4863fbb3",
  ],
  ["größe", 42, "c76f7481a3e7bbf63004de2aee6051db81f7c70e4495626460db0859bf4042c1"],
].map(([kind, value, checksum]) => ({ kind, value, checksum }));

Deno.test("the stream of version 1 is read", async () => {
  assertEquals(await toArray(codec.decode(fixture)), ASSETS);
});

Deno.test("the stream of version 1 is written byte for byte", async () => {
  const bare = ASSETS.map(({ kind, value }) => ({ kind, value }));
  assertEquals(await toBytes(codec.encode(bare)), fixture);
});
