import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import {
  existsSync,
  openAsBlob,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import {
  asBase64,
  Attachments,
  jsonLength,
  jsonRequest,
  JsonWriter,
  localFile,
  parseValue,
  PipeReader,
  rewriteStream,
  stringifyStream,
} from "../../mod.ts";
import { post, spy, URL_UNUSED } from "../http/attachments/calls.ts";
import { decode, encode, noise, toBytes } from "../support/bytes.ts";
import { rejection } from "../support/probes.ts";
import { type Scene, sceneTest } from "./scene.ts";

function fileOf(scene: Scene, content: string | Uint8Array, size?: number) {
  const path = scene.path();
  writeFileSync(path, content);
  if (size) truncateSync(path, size);
  return path;
}

sceneTest("a localFile in a value is base64, with a length, each time", {}, async (scene) => {
  const value = {
    a: localFile(pathToFileURL(fileOf(scene, "hi"))),
    b: localFile(fileOf(scene, "")),
  };
  for (let i = 0; i < 2; i++) {
    const { headers, body } = await jsonRequest(value);
    assertEquals(await new Response(body).text(), '{"a":"aGk=","b":""}');
    assertEquals(headers.get("content-length"), "19");
  }
});

sceneTest("a localFile is an attachment with a length", {}, async (scene) => {
  const { fetch, sent } = spy();
  using files = new Attachments({ fetch });
  await files.fetch(URL_UNUSED, post([files.add(localFile(fileOf(scene, "hi")))]));
  assertEquals([sent[0].text, sent[0].init.headers.get("content-length")], ['["aGk="]', "8"]);
});

sceneTest("a localFile has its true size past 4 GiB", {}, async (scene) => {
  const size = 2 ** 32 + 3002;
  const file = localFile(fileOf(scene, "1 x", size));
  assertEquals(await jsonLength(file), size / 3 * 4 + 2);
  assertMatch((await rejection(parseValue(file, { maxBytes: 2 ** 32 }))).message, /maxBytes/);
});

sceneTest(
  "Node's Blob of a file past 4 GiB is refused, not cut",
  { on: ["node"] },
  async (scene) => {
    for (const size of [2 ** 32, 2 ** 32 + 3000]) {
      const blob = await openAsBlob(fileOf(scene, "", size));
      assert(blob.size < size, "Node has the right size now: the check in blob.ts can go");
      for (const source of [blob, new File([blob], "name")]) {
        await assertRejects(() => toBytes(stringifyStream([source])), Error, "use localFile");
      }
    }
  },
);

sceneTest("progress through a localFile has its size as the total", {}, async (scene) => {
  const progress = [];
  await parseValue(localFile(fileOf(scene, "[1]")), {
    onProgress: (...args) => progress.push(args),
  });
  assertEquals(progress, [[3, 3]]);
});

sceneTest("a file that reports no size is read whole, with no length", {}, async () => {
  const file = localFile("/proc/version");
  assertEquals(await jsonLength(file), undefined);
  assertEquals(decode(await toBytes(file.readable)), readFileSync("/proc/version", "utf8"));
});

sceneTest("a localFile opens nothing until it is used", {}, async (scene) => {
  const file = localFile(scene.path());
  const [readable] = [file.readable, file.writable];
  assert(!existsSync(file.path));
  assertEquals((await rejection(toBytes(readable))).code, "ENOENT");
  assertEquals((await rejection(parseValue(file))).code, "ENOENT");
  await assertRejects(() => jsonRequest({ file }));
});

sceneTest("a localFile is replaced, unless the writer is aborted first", {}, async (scene) => {
  const file = localFile(fileOf(scene, "a longer text"));
  new JsonWriter(file).abort();
  await file.writable.abort();
  assertEquals(readFileSync(file.path, "utf8"), "a longer text");
  await new JsonWriter(file).value(1).close();
  assertEquals(await parseValue(file), 1);
  await file.writable.close();
  assertEquals(readFileSync(file.path, "utf8"), "");
  await assertRejects(() => file.writable.getWriter().write("text"), TypeError, "takes bytes");
});

sceneTest("a file is not replaced while it is being read, by any name", {}, async (scene) => {
  const text = JSON.stringify(Array(100_000).fill("some text"));
  const path = fileOf(scene, text), link = scene.path();
  symlinkSync(path, link);
  const copy = rewriteStream(localFile(path), { indent: 1 }).pipeTo(localFile(link).writable);
  assertMatch((await rejection(copy)).message, /while it is being read/);
  assertEquals(readFileSync(path, "utf8"), text);
  await new JsonWriter(localFile(link)).value(1).close();
});

sceneTest("a file is not read while it is being replaced by itself", {}, async (scene) => {
  // A small file could be read to its end before the first write, which would lose nothing.
  const content = noise(2_000_000);
  const path = fileOf(scene, content);
  const json = new JsonWriter(localFile(path));
  const failure = await rejection(json.write({ data: asBase64(localFile(path)) }));
  assertMatch(failure.message, /while it is being read/);
  assertEquals(new Uint8Array(readFileSync(path)), content);
});

sceneTest("a localFile's readable fills a BYOB reader's buffers", {}, async (scene) => {
  const reader = localFile(fileOf(scene, "abcde")).readable.getReader({ mode: "byob" });
  const read = async () => (await reader.read(new Uint8Array(3))).value;
  assertEquals([await read(), await read(), (await read()).length], [
    encode("abc"),
    encode("de"),
    0,
  ]);
});

Deno.test("localFile refuses what is no path", () => {
  for (const path of ["", undefined, 3, {}, new URL("https://example.com/a")]) {
    assertThrows(() => localFile(path), TypeError, "path must be");
  }
});

sceneTest("with no file system, using a localFile says so", { on: ["node", "bun"] }, async () => {
  const { getBuiltinModule } = process;
  const mainModule = Object.getOwnPropertyDescriptor(process, "mainModule");
  process.getBuiltinModule = () => undefined;
  Object.defineProperty(process, "mainModule", { value: undefined, configurable: true });
  try {
    const file = localFile("any");
    await assertRejects(() => PipeReader.from(file).read(), TypeError, "needs a file system");
  } finally {
    process.getBuiltinModule = getBuiltinModule;
    if (mainModule) Object.defineProperty(process, "mainModule", mainModule);
    else delete process.mainModule;
  }
});
