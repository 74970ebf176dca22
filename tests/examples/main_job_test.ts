import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { noise } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { runtime } from "../support/probes.ts";
import { scratch } from "./scratch.ts";

// `npm start` runs the job on Deno.
const ignore = runtime === "node";

function start(folder: string, names: string[]) {
  const options = {
    cwd: root,
    env: { ...process.env, INIT_CWD: folder },
    encoding: "utf8" as const,
  };
  const flags = runtime === "deno" ? ["run", "-A"] : [];
  return spawnSync(process.execPath, [...flags, "examples/main_job/main.ts", ...names], options);
}

Deno.test({ name: "the main job sends files of every kind whole, both ways", ignore }, () => {
  using folder = scratch();
  const files = {
    "noise.bin": [noise(1_000_001), "1.0 MB as base64"],
    "שלום 😀.txt": ['\ufeff"ქართული" 😀\r\n'.repeat(20_000), "660.0 kB as text"],
    "cut.txt": [Uint8Array.of(97, 0xf0, 0x9f), "3 B as base64"],
    "empty": ["", "0 B as text"],
  };
  for (const [name, [content]] of Object.entries(files)) {
    writeFileSync(join(folder.path, name), content);
  }
  const { status, stdout, stderr } = start(folder.path, Object.keys(files));
  assertEquals([status, stderr], [0, ""]);
  for (const [name, [content, shown]] of Object.entries(files)) {
    const sha256 = createHash("sha256").update(content).digest("hex");
    assertStringIncludes(stdout, `${name}: ${shown}\n  SHA-256 ${sha256}`);
  }
  assertStringIncludes(stdout, "kernels: simd");
  assertMatch(stdout, /^Sluice +[\d.]+ s .*\/s( +[\d.]+ MB){2}$/m);
  assertMatch(stdout, /^JSON.stringify, JSON.parse +[\d.]+ s .*\/s( +[\d.]+ MB){2}$/m);
  assertStringIncludes(stdout, "Every file arrived whole both ways");
});

Deno.test({ name: "the main job names each path that it can't send, and stops", ignore }, () => {
  using folder = scratch();
  mkdirSync(join(folder.path, "photos"));
  writeFileSync(join(folder.path, "fine"), "fine");
  const { status, stdout, stderr } = start(folder.path, ["fine", "gone", "photos"]);
  assertEquals([status, stdout], [1, ""]);
  assertStringIncludes(stderr, "gone: there is no such file.");
  assertStringIncludes(stderr, "photos: it is a folder");
});

Deno.test({
  name: "the main job fails if what arrives is not the file that it hashed",
  ignore: ignore || process.platform !== "linux",
}, () => {
  // This file differs for each process that reads it.
  const { status, stdout } = start(root, ["/proc/self/stat"]);
  assertEquals(status, 1);
  assertMatch(stdout, /^Sluice +failed: stat arrived with another SHA-256$/m);
  assertMatch(stdout, /^JSON.stringify, JSON.parse +failed/m);
  assert(!stdout.includes("arrived whole"));
});
