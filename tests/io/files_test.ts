import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  close,
  createWriteStream,
  open as openFd,
  readFileSync,
  write,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { JsonWriter, parseValue, PipeReader, PipeWriter } from "../../mod.ts";
import { encode, noise } from "../support/bytes.ts";
import { rejection, turn } from "../support/probes.ts";
import { sceneTest } from "./scene.ts";

const deno = { on: ["deno"] };

sceneTest("a Deno file that is open only for reading fails the close", deno, async (scene) => {
  const path = scene.path();
  writeFileSync(path, "");
  for (const face of [(file) => file, (file) => file.writable]) {
    using file = await Deno.open(path);
    assert(await rejection(new JsonWriter(face(file)).value(1).close()) instanceof Error);
  }
});

sceneTest("what a Deno file's stream held back comes before what follows", deno, async (scene) => {
  const path = scene.path();
  using file = await Deno.create(path);
  await new Blob(["head "]).stream().pipeTo(file.writable, { preventClose: true });
  await new JsonWriter(file).value(1).close();
  assertEquals(readFileSync(path, "utf8"), "head 1");
});

sceneTest("a Bun.file is replaced, or made", { on: ["bun"] }, async (scene) => {
  const path = scene.path() + "/new/file";
  for (const value of ["a longer text", [1]]) {
    await new JsonWriter(Bun.file(path)).value(value).close();
    assertEquals(readFileSync(path, "utf8"), JSON.stringify(value));
  }
  await PipeWriter.to(Bun.file(path)).close();
  assertEquals(readFileSync(path, "utf8"), "");
  assertThrows(() => PipeWriter.to(new Blob(["in memory"])));
});

sceneTest(
  "a FileHandle is read from its position, and preventCancel leaves it open",
  {},
  async (scene) => {
    const path = scene.path();
    writeFileSync(path, "head [1]");
    const handle = await open(path);
    await handle.read(new Uint8Array(5), 0, 5, null);
    assertEquals([await parseValue(handle), handle.fd], [[1], -1]);

    const kept = await open(path);
    const reader = PipeReader.from(kept, { preventCancel: true });
    assertEquals((await reader.read()).buffer, encode("head [1]"));
    reader.cancel();
    assertEquals((await kept.stat()).size, 8);
    await assertRejects(() => parseValue(kept), TypeError, "already been read");
  },
);

sceneTest("files that are read at once, or in turn, keep their own bytes", {}, async (scene) => {
  const contents = [700_000, 524_288, 262_145, 3, 900_000].map((size) => noise(size).reverse());
  const paths = contents.map((content) => {
    const path = scene.path();
    writeFileSync(path, content);
    return path;
  });
  const read = async (path) => (await PipeReader.from(await open(path)).read({ min: 1e6 })).buffer;
  for (let round = 0; round < 2; round++) {
    assertEquals(await Promise.all(paths.map(read)), contents);
  }
});

sceneTest("a file is read one step ahead, but not under preventCancel", {}, async (scene) => {
  const path = scene.path();
  writeFileSync(path, noise(2_000_000));
  for (const preventCancel of [false, true]) {
    const handle = await open(path);
    scene.defer(() => handle.close());
    const read = handle.read.bind(handle);
    let reads = 0;
    // The read that runs ahead fails, which nobody is there to hear.
    handle.read = (...args) => ++reads === 1 ? read(...args) : Promise.reject(new Error("boom"));
    const reader = PipeReader.from(handle, { preventCancel });
    await reader.read();
    await turn();
    assertEquals(reads, preventCancel ? 1 : 2);
    reader.advance(0);
    assertEquals((await rejection(reader.read({ min: 2_000_000 }))).message, "boom");
  }
});

sceneTest(
  "close waits for a Node file stream's descriptor, and fails with it",
  {},
  async (scene) => {
    await new JsonWriter(createWriteStream(scene.path())).value(1).close();
    assertEquals(scene.openFiles(), []);

    const full = new Error("EDQUOT");
    const fs = { open: openFd, write, close: (fd, done) => close(fd, () => done(full)) };
    const json = new JsonWriter(createWriteStream(scene.path(), { fs }));
    assertEquals(await rejection(json.value(1).close()), full);
  },
);

sceneTest(
  "progress through a Deno file has what is left of it as its total",
  deno,
  async (scene) => {
    const path = scene.path();
    writeFileSync(path, "head [1]");
    const file = await Deno.open(path);
    await file.seek(5, Deno.SeekMode.Start);
    const progress = [];
    await parseValue(file, { onProgress: (...args) => progress.push(args) });
    assertEquals(progress, [[3, 3]]);
  },
);
