import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { AssetClient, AssetServer, FrameWriter, memoryStore, Pipe } from "../../mod.ts";
import { mirror } from "../../examples/sync/mirror.ts";
import { codec } from "../../examples/sync/tree.ts";
import { sum } from "../assets/oracle.ts";
import { spawnProgram } from "../assets/transports.ts";
import { concat, encode, noise, toText } from "../support/bytes.ts";
import { gate } from "../support/probes.ts";

const program = (name: string, ...args: string[]) =>
  spawnProgram(new URL(`../../examples/sync/${name}`, import.meta.url), args, "pipe");

function scratch() {
  const root = fs.mkdtempSync(join(tmpdir(), "sluice-sync-"));
  const [source, target, outside] = ["source", "target", "outside"].map((name) => join(root, name));
  for (const path of [source, outside]) fs.mkdirSync(path);
  return {
    root,
    source,
    target,
    outside,
    [Symbol.dispose]: () => fs.rmSync(root, { recursive: true }),
  };
}

function put(folder: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), content);
  }
}

/** A directory as nested objects, with each file's hash and executable bit. */
function contents(path: string) {
  const stats = fs.lstatSync(path);
  if (stats.isSymbolicLink()) return "link";
  if (stats.isFile()) return [sum("", fs.readFileSync(path)), stats.mode & 0o100];
  return Object.fromEntries(fs.readdirSync(path).map((name) => [name, contents(join(path, name))]));
}

async function startServer(source: string) {
  const child = program("serve.ts", source, "0");
  const died = toText(child.stderr).then((text) => Promise.reject(new Error(text)));
  const [line] = await Promise.race([once(child.stdout, "data"), died]);
  const port = Number(/:(\d+)\s*$/.exec(String(line))[1]);
  return { port, [Symbol.asyncDispose]: () => (child.kill(), once(child, "close")) };
}

async function pull(port: number, ...args: string[]) {
  const child = program("pull.ts", `127.0.0.1:${port}`, ...args);
  const [out, progress, [status]] = await Promise.all([
    toText(child.stdout),
    toText(child.stderr),
    once(child, "close"),
  ]);
  assertEquals(status, 0, progress);
  return { progress, received: Number(/received (\d+) bytes/.exec(out)[1]) };
}

function pullHere(port: number, target: string, options?) {
  const socket = net.connect(port, "127.0.0.1");
  return mirror({ readable: socket, writable: socket }, target, options);
}

Deno.test("sync mirrors a directory, and after one edit sends almost nothing", async () => {
  using dirs = scratch();
  const big = noise(4_000_000);
  put(dirs.source, {
    "big.bin": big,
    "a/b/copy.bin": big,
    "a/empty": "",
    "é 😀.txt": "text",
    "run": "#!",
  });
  put(dirs.source, Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`many/${i}`, `${i}`])));
  fs.mkdirSync(join(dirs.source, "hollow"));
  fs.chmodSync(join(dirs.source, "run"), 0o755);
  await using server = await startServer(dirs.source);

  const first = await pull(server.port, dirs.target);
  assertEquals(contents(dirs.target), contents(dirs.source));
  assertMatch(first.progress, /^5\d% of [^]*^100% of 8,000,/m);
  assert(first.received > 4_000_000 && first.received < 4_100_000, `${first.received} bytes`);

  put(dirs.source, {
    "big.bin": concat([big.subarray(0, 1000), encode("new"), big.subarray(1000)]),
  });
  const second = await pull(server.port, dirs.target);
  assertEquals(contents(dirs.target), contents(dirs.source));
  assert(second.received < 600_000, `${second.received} bytes`);

  fs.renameSync(join(dirs.source, "big.bin"), join(dirs.source, "moved.bin"));
  fs.chmodSync(join(dirs.source, "run"), 0o644);
  const third = await pull(server.port, dirs.target, "--delete");
  assertEquals(contents(dirs.target), contents(dirs.source));
  assert(third.received < 2000, `${third.received} bytes`);
  assertEquals(await pullHere(server.port, dirs.target), { written: 0, removed: 0 });
});

Deno.test("a killed sync leaves no half-written file, and the next one goes on from there", async () => {
  using dirs = scratch();
  put(dirs.source, { "big.bin": noise(13_000_000), "new.bin": noise(1_000_000, 2) });
  put(dirs.target, { "big.bin": "the old version" });
  const before = contents(dirs.target);
  await using server = await startServer(dirs.source);

  // Passes on exactly the first 12 MB, so the client gets past half-way, and can't finish.
  const relay = net.createServer((near) => {
    const far = net.connect(server.port, "127.0.0.1");
    let left = 12_000_000;
    near.on("error", () => {}).on("close", () => far.destroy()).pipe(far);
    far.on("error", () => {}).on("data", (chunk) => {
      if (left > 0) near.write(chunk.subarray(0, left));
      left -= chunk.length;
    });
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const child = program("pull.ts", `127.0.0.1:${relay.address().port}`, dirs.target);
  const halfway = gate();
  child.stderr.on("data", (text) => /^5\d%/m.test(String(text)) && halfway.open());
  await halfway.promise;
  child.kill("SIGKILL");
  await Promise.all([once(child, "close"), once(relay.close(), "close")]);

  const { ".sluice-sync": work, ...real } = contents(dirs.target);
  assertEquals(real, before);
  const cache = join(dirs.target, ".sluice-sync");
  const chunks = Object.keys(work).filter((name) => name.length === 2)
    .flatMap((folder) => Object.keys(work[folder]).map((name) => join(cache, folder, name)))
    .filter((path) => fs.statSync(path).size > 100_000);
  fs.truncateSync(chunks.pop(), 5);
  const kept = chunks.reduce((sum, path) => sum + fs.statSync(path).size, 0);
  const { received } = await pull(server.port, dirs.target);
  assertEquals(contents(dirs.target), contents(dirs.source));
  assert(kept > 1_000_000 && received < 14_050_000 - kept, `${kept} kept, ${received} received`);
});

Deno.test("sync follows no link, and removes nothing unless told to", async () => {
  using dirs = scratch();
  put(dirs.source, { "folder/file": "1", "file": "2", "was a folder": "3", "x": "xx", "y": "yy" });
  put(dirs.target, { "extra": "4", "was a folder/old": "5", "x": "yy", "y": "xx" });
  put(dirs.outside, { "file": "precious" });
  for (const name of ["folder", ".sluice-sync"]) {
    fs.symlinkSync(dirs.outside, join(dirs.target, name));
  }
  fs.symlinkSync(join(dirs.outside, "file"), join(dirs.target, "file"));
  const [expected, before, outside] = [dirs.source, dirs.target, dirs.outside].map(contents);
  fs.symlinkSync(dirs.outside, join(dirs.source, "secret"));
  await using server = await startServer(dirs.source);

  await assertRejects(() => pullHere(server.port, dirs.target), Error, "--delete");
  assertEquals(contents(dirs.target), before);
  await pullHere(server.port, dirs.target, { delete: true });
  assertEquals([contents(dirs.target), contents(dirs.outside)], [expected, outside]);

  put(dirs.target, { "extra": "4" });
  await pullHere(server.port, dirs.target);
  assert("extra" in contents(dirs.target));
});

Deno.test("sync refuses a manifest with a name that could leave the target", async () => {
  using dirs = scratch();
  const store = memoryStore();
  const local = new AssetClient(codec, store);
  const checksum = await local.putFile("");
  for (
    const name of ["..", ".", "", "../outside/x", join(dirs.outside, "x"), ".sluice-sync", "a\0", 7]
  ) {
    const folder = { kind: "folder", value: [{ name, type: "file", checksum }] };
    const [root] = await local.put([folder]);
    const [up, down] = [new Pipe(), new Pipe()];
    await new FrameWriter(down.writer).write(encode(root));
    new AssetServer(codec, store).serve({ readable: up.reader, writable: down.writer });
    const connection = { readable: down.reader, writable: up.writer };
    await assertRejects(() => mirror(connection, dirs.target), Error, "Refusing the entry");
  }
  assertEquals(contents(dirs.root), { source: {}, target: {}, outside: {} });
});

Deno.test({
  name: "sync passes over a name that is not UTF-8, and keeps a private file private",
  ignore: process.platform !== "linux",
  async fn() {
    using dirs = scratch();
    put(dirs.source, { secret: "new" });
    put(dirs.target, { secret: "old" });
    fs.chmodSync(join(dirs.target, "secret"), 0o600);
    const odd = 'for folder; do : > "$folder/$(printf "caf\\351")"; done';
    execFileSync("sh", ["-c", odd, "sh", dirs.source, dirs.target]);
    await using server = await startServer(dirs.source);

    await pullHere(server.port, dirs.target, { delete: true });
    const secret = join(dirs.target, "secret");
    assertEquals([fs.readFileSync(secret, "utf8"), fs.statSync(secret).mode & 0o777], [
      "new",
      0o600,
    ]);
    execFileSync("find", [dirs.root, "-name", "caf*", "-delete"], {
      env: { ...process.env, LC_ALL: "C" },
    });
  },
});
