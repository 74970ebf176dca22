import { assertEquals, assertRejects } from "@std/assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { fileURLToPath } from "node:url";
import { asLines, asText, stringifyStream } from "../../../mod.ts";
import { scratch } from "../../examples/scratch.ts";
import { toText } from "../../support/bytes.ts";
import { root } from "../../support/data.ts";
import { runtime, turn } from "../../support/probes.ts";

const ignore = process.platform === "win32";
const stringify = (value) => toText(stringifyStream(value));

Deno.test({
  name: "ten thousand files go into one value with a limit of 256 descriptors",
  ignore,
  fn() {
    using folder = scratch();
    for (let i = 0; i < 100; i++) writeFileSync(join(folder.path, `${i}.txt`), `${i}.txt`);
    const flags = { deno: ["run", "-A"], bun: [], node: ["--import=./tools/node_typescript.js"] };
    const program = fileURLToPath(new URL("many_files_program.ts", import.meta.url));
    const command = [process.execPath, ...flags[runtime], program, folder.path];
    const args = ["-c", 'ulimit -n 256 && exec "$@"', "sh", ...command];
    const { status, stdout, stderr } = spawnSync("sh", args, { cwd: root, encoding: "utf8" });
    assertEquals(status, 0, stderr);
    const names = readdirSync(folder.path);
    assertEquals(
      Object.values(JSON.parse(stdout)),
      Array.from({ length: 10_000 }, (_, i) => btoa(names[i % 100]!)),
    );
  },
});

Deno.test({
  name: "the output of a child that exits before its turn is kept",
  ignore,
  async fn() {
    const ways = [
      [(stdout) => asText(stdout), "hi"],
      [(stdout) => stdout.setEncoding("utf8"), ["hi"]],
      [(stdout) => Promise.resolve({ out: stdout.setEncoding("utf8") }), { out: ["hi"] }],
    ];
    for (const [wrap, expected] of ways) {
      const child = spawn("printf", ["hi"], { stdio: ["ignore", "pipe", "ignore"] });
      const exited = once(child, "exit").then(turn).then(turn);
      assertEquals(JSON.parse(await stringify([exited, wrap(child.stdout)])), [null, expected]);
    }
    const child = spawn("printf", ["hi"], { stdio: ["ignore", "pipe", "ignore"] });
    const lines = asLines(child.stdout.setEncoding("utf8"));
    await once(child, "exit").then(turn).then(turn);
    assertEquals(await stringify(lines), '"hi"\n');
  },
});

Deno.test("the lines that readline reads before their turn are kept", async () => {
  const input = new PassThrough();
  const lines = createInterface({ input });
  const closed = once(lines, "close").then(turn);
  turn().then(() => input.end("a\nb\nc"));
  assertEquals(await stringify([closed, lines]), '[null,["a","b","c"]]');

  const spent = createInterface({ input: new PassThrough().end("lost") });
  await once(spent, "close");
  await assertRejects(() => stringify([spent]), TypeError, "already been read");
});

Deno.test("a file's web stream is refused as a bare value", async () => {
  const file = await open(fileURLToPath(import.meta.url));
  try {
    await assertRejects(() => stringify([file.readableWebStream()]), TypeError, "asBase64()");
  } finally {
    // Node closes the file on the cancel, and Node 20 crashes if it is closed again meanwhile.
    if (runtime !== "node") await file.close();
  }
});
