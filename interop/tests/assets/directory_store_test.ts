/** A directory store among real processes that die, compete and run into the system's limits. */
import { assert, assertEquals } from "@std/assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { directoryStore } from "../../../mod.ts";
import { sha256 } from "../../../tests/assets/stores/conformance.ts";
import { scratchFolder } from "../../../tests/assets/stores/fixtures.ts";
import { toArray } from "../../../tests/support/bytes.ts";
import { runtime } from "../../../tests/support/probes.ts";

const loader = new URL("../../../tools/node_typescript.js", import.meta.url).href;
const flags = { deno: ["run", "-A"], bun: [], node: ["--import", loader] }[runtime];
const program = fileURLToPath(new URL("./store_user.ts", import.meta.url));

/** Starts `store_user.ts` after the shell command `setUp`. `shell` is the command for that shell. */
function start(args: string[], setUp = ":", shell = ["sh"]) {
  const script = ["-c", `${setUp} && exec "$@"`, "sh", process.execPath, ...flags, program];
  const [command, ...rest] = [...shell, ...script, ...args];
  const child = spawn(command, rest, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return { child, closed: once(child, "close"), line: async () => (await lines.next()).value };
}

async function resultOf({ child, closed, line }) {
  child.stdin.end();
  const text = await line();
  assertEquals((await closed)[0], 0);
  return JSON.parse(text);
}

Deno.test("a writer that is killed leaves only whole assets, and loses none that it stored", async () => {
  let interrupted = 0;
  // Go on until several kills have left a temporary file, which proves that they hit a put.
  for (let round = 1; round <= 10 || interrupted < 5; round++) {
    assert(round < 100, "too few kills fell inside a put");
    using folder = scratchFolder();
    const { child, closed, line } = start(["endless", folder.path, String(round)]);
    const stored = [];
    while (stored.length <= round % 13) stored.push(await line());
    child.kill("SIGKILL");
    await closed;
    const keys = await toArray(directoryStore(folder.path).keys());
    assertEquals(stored.filter((checksum) => !keys.includes(checksum)), []);
    for (const key of keys) {
      assertEquals(sha256(readFileSync(join(folder.path, key.slice(0, 2), key.slice(2)))), key);
    }
    if (readdirSync(join(folder.path, "tmp")).length > 0) interrupted++;
  }
});

Deno.test("two processes on one directory never see half an asset", async () => {
  using folder = scratchFolder();
  const both = [0, 1].map(() => start(["contend", folder.path]));
  for (const { line } of both) assertEquals(await line(), "ready");
  for (const { whole, partial } of await Promise.all(both.map(resultOf))) {
    assert(whole > 100, `${whole} reads`);
    assertEquals(partial, 0);
  }
  assertEquals(readdirSync(join(folder.path, "tmp")), []);
});

Deno.test("50,000 assets at once fit a limit of 256 descriptors", async () => {
  using folder = scratchFolder();
  const result = await resultOf(start(["many", folder.path], "ulimit -n 256"));
  assertEquals(result, { right: 50_000, listed: 50_000 });
});

const afterOverflow = (code: string) => ({
  put: code,
  putFile: code,
  upload: ["source-failed", code],
  hasLarge: false,
  temporaryFiles: [],
  small: "stored",
});

// A limit on the size of files fails a write half-way, as a full disk does, and works everywhere.
Deno.test("past a file size limit, each way to put rejects and frees what it wrote", async () => {
  using folder = scratchFolder();
  const result = await resultOf(start(["overflow", folder.path], "trap '' XFSZ && ulimit -f 16"));
  assertEquals(result, afterOverflow("EFBIG"));
});

/** A shell with a mount table of its own, so that its mounts end with it. Only Linux has that. */
const PRIVATE_SHELL = ["unshare", "--map-root-user", "--mount", "sh"];
const mountSmallDisk = (path: string) => `mount -t tmpfs -o size=16k tmpfs '${path}'`;

function canMount(): boolean {
  using folder = scratchFolder();
  const [command, ...rest] = PRIVATE_SHELL;
  return spawnSync(command, [...rest, "-c", mountSmallDisk(folder.path)]).status === 0;
}

Deno.test({
  name: "on a full disk, each way to put rejects and frees what it wrote",
  ignore: !canMount(),
  async fn() {
    using folder = scratchFolder();
    const user = start(["overflow", folder.path], mountSmallDisk(folder.path), PRIVATE_SHELL);
    assertEquals(await resultOf(user), afterOverflow("ENOSPC"));
  },
});
