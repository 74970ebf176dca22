import { assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { decode } from "../support/bytes.ts";
import { runtime } from "../support/probes.ts";
import { gather, type Scene, sceneTest } from "./scene.ts";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const FLAGS = {
  deno: ["run", "-A"],
  bun: [],
  node: ["--import", path("../../tools/node_typescript.js")],
};
const OWN = {
  deno: ["Deno.stdout", "Deno.stdout.writable"],
  bun: ["Bun.stdout", "Bun.stdout.writer()"],
  node: [],
};

/** Runs `code` as `"$@"` in a shell's `script`, and gives the output and the errors. */
async function run(scene: Scene, code: string, script = '"$@"') {
  const file = scene.path() + ".mjs";
  writeFileSync(
    file,
    `import process from "node:process";
    import { JsonWriter, parseValue } from ${JSON.stringify(path("../../mod.ts"))};
    ${code}`,
  );
  const args = ["-c", script, "sh", process.execPath, ...FLAGS[runtime], file];
  const child = spawn("sh", args, { stdio: ["ignore", "pipe", "pipe"] });
  const outputs = [child.stdout, child.stderr].map(gather);
  await once(child, "close");
  return outputs.map((far) => decode(far.bytes()));
}

for (const stdout of ["process.stdout", ...OWN[runtime]]) {
  const open = `new JsonWriter(${stdout}, { preventClose: true })`;

  sceneTest(
    `${stdout} has all that was closed, though the program exits at once`,
    {},
    async (scene) => {
      const code = `for (const value of ["x".repeat(300_000), 1]) {
        const json = new JsonWriter(${stdout}, { preventClose: value !== 1 });
        await json.write(value);
        await json.close();
      }
      process.exit();`;
      const expected = `"${"x".repeat(300_000)}"1`;
      const file = scene.path();
      assertEquals(await run(scene, code, '"$@" | cat'), [expected, ""]);
      await run(scene, code, `"$@" > ${file}`);
      assertEquals(readFileSync(file, "utf8"), expected);
    },
  );

  sceneTest(`${stdout} and the program outlive a value that fails`, {}, async (scene) => {
    const code = `async function* rows() { yield 1; throw new Error("boom"); }
      await ${open}.write(rows()).catch((error) => console.error(error.message));
      await new Promise((resolve) => setImmediate(resolve));
      const json = ${open};
      await json.value("next").close();`;
    const [output, errors] = await run(scene, code, '"$@"; echo $? >&2');
    assertEquals([output.slice(-6), errors], ['"next"', "boom\n0\n"]);
  });

  sceneTest(`${stdout} that fails rejects the call, and the program lives`, {}, async (scene) => {
    const code = `function* rows() { for (;;) yield "row"; }
      await ${open}.write(rows()).catch(() => console.error("rejected"));`;
    const [, closed] = await run(scene, code, '{ "$@"; echo $? >&2; } | head -c 1');
    const [, full] = await run(scene, code, '"$@" > /dev/full; echo $? >&2');
    assertEquals([closed, full], ["rejected\n0\n", "rejected\n0\n"]);
  });
}

sceneTest("a wrapped process.stdout that drops callbacks is written", {}, async (scene) => {
  const code = `const write = process.stdout.write.bind(process.stdout);
    process.stdout.write = (chunk) => write(chunk);
    const json = new JsonWriter(process.stdout, { preventClose: true });
    await json.write("x".repeat(300_000));
    await json.close();
    process.exit();`;
  assertEquals(await run(scene, code, '"$@" | cat'), [`"${"x".repeat(300_000)}"`, ""]);
});

sceneTest("each runtime's standard input is read", {}, async (scene) => {
  for (
    const stdin of [
      "process.stdin",
      ...{ deno: ["Deno.stdin"], bun: ["Bun.stdin"], node: [] }[runtime],
    ]
  ) {
    const code = `console.log(await parseValue(${stdin}));`;
    assertEquals(await run(scene, code, `echo '"piped"' | "$@"`), ["piped\n", ""]);
  }
});

sceneTest(
  "a Deno file past the limit on its size fails the close",
  { on: ["deno"] },
  async (scene) => {
    const code = `const json = new JsonWriter(await Deno.create("${scene.path()}"));
    await json.value("x".repeat(3000)).close().catch(() => console.log("rejected"));`;
    const script = `trap "" XFSZ; ulimit -f 1; "$@"`;
    assertEquals((await run(scene, code, script))[0], "rejected\n");
  },
);
