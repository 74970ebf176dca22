import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { directoryStore } from "../../../mod.ts";
import { toArray } from "../../support/bytes.ts";
import { sample, sha256 } from "./conformance.ts";
import { scratchFolder } from "./fixtures.ts";

const [checksum, bytes] = sample(500);
const [head, tail] = [checksum.slice(0, 2), checksum.slice(2)];

Deno.test("a directory store names a file by its SHA-256, below a path or a file: URL", async () => {
  using folder = scratchFolder();
  const root = join(folder.path, "é 100% #1");
  for (const path of [root, `${root}/`, pathToFileURL(root), pathToFileURL(root).href]) {
    await directoryStore(path).put(checksum, bytes);
    assertEquals(sha256(fs.readFileSync(join(root, head, tail))), checksum);
    assertEquals(fs.readdirSync(join(root, "tmp")), []);
    fs.rmSync(root, { recursive: true });
  }
  for (const path of ["", undefined, 7, "https://example.com/", new URL("https://example.com")]) {
    assertThrows(() => directoryStore(path), TypeError, "a path or a file: URL");
  }
});

Deno.test("reading a directory store creates nothing, and a put survives its removal", async () => {
  using folder = scratchFolder();
  const store = directoryStore(join(folder.path, "store"));
  await Promise.all([store.has(checksum), store.get(checksum), toArray(store.keys())]);
  assertEquals(fs.readdirSync(folder.path), []);
  await store.put(checksum, bytes);
  fs.rmSync(join(folder.path, "store"), { recursive: true });
  await store.put(checksum, bytes);
  assertEquals(await store.get(checksum), bytes);
});

Deno.test("other files in a directory store are not assets, and nor is an empty one", async () => {
  using folder = scratchFolder();
  const store = directoryStore(folder.path);
  await store.put(checksum, bytes);
  for (const name of ["README", `${head}/.DS_Store`, `${head}/${tail}.bak`]) {
    fs.writeFileSync(join(folder.path, name), "other");
  }
  assertEquals(await toArray(store.keys()), [checksum]);
  fs.truncateSync(join(folder.path, head, tail));
  assertEquals([await store.has(checksum), await store.get(checksum)], [false, undefined]);
});

Deno.test("a put that fails rejects, and leaves no file behind", async () => {
  using folder = scratchFolder();
  fs.mkdirSync(join(folder.path, head, tail, "in the way"), { recursive: true });
  const store = directoryStore(folder.path);
  await assertRejects(() => store.put(checksum, bytes));
  assertEquals([await store.has(checksum), await store.get(checksum)], [false, undefined]);
  assertEquals(fs.readdirSync(join(folder.path, "tmp")), []);
});

Deno.test("a directory store on a plain file fails, and does not look empty", async () => {
  using folder = scratchFolder();
  fs.writeFileSync(join(folder.path, "file"), "x");
  const store = directoryStore(join(folder.path, "file"));
  await assertRejects(() => store.has(checksum), Error, "ENOTDIR");
  await assertRejects(() => store.get(checksum), Error, "ENOTDIR");
  await assertRejects(() => store.put(checksum, bytes), Error, "ENOTDIR");
  await assertRejects(() => toArray(store.keys()), Error, "ENOTDIR");
});

Deno.test("the first put removes only the temporary files that dead writers left", async () => {
  using folder = scratchFolder();
  const tmp = join(folder.path, "tmp");
  fs.mkdirSync(tmp);
  const ages = { "0123456789abcdef-1.tmp": 25, "0123456789abcdef-2.tmp": 1, "notes.tmp": 25 };
  for (const [name, hours] of Object.entries(ages)) {
    const time = new Date(Date.now() - hours * 3_600_000);
    fs.writeFileSync(join(tmp, name), "x");
    fs.utimesSync(join(tmp, name), time, time);
  }
  await directoryStore(folder.path).put(checksum, bytes);
  assertEquals(fs.readdirSync(tmp).sort(), ["0123456789abcdef-2.tmp", "notes.tmp"]);
});

Deno.test("an abort rejects the puts that have not started, and the store goes on", async () => {
  using folder = scratchFolder();
  const store = directoryStore(folder.path);
  const controller = new AbortController();
  const all = Array.from({ length: 50 }, (_, i) => sample(10 + i));
  const puts = all.map(([checksum, bytes]) => store.put(checksum, bytes, controller));
  controller.abort();
  const stored = (await Promise.allSettled(puts)).map(({ status }) => status === "fulfilled");
  assert(stored.includes(false));
  assertEquals(await Promise.all(all.map(([checksum]) => store.has(checksum))), stored);
});
