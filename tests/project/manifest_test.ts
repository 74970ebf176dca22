import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { VERSION } from "../../src/cli/version.ts";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest } from "../support/programs.ts";

const read = (path: string) =>
  JSON.parse(readFileSync(new URL(`../../${path}`, import.meta.url), "utf8"));
const deno = read("deno.json");
const jsr = read("jsr.json");
const npm = read("package.json");
const PROJECTS = [
  ".",
  "bench",
  "interop",
  "tools/node_versions",
  "tools/platforms",
  "tools/runtimes",
];

Deno.test("the manifests agree on the name, the version and the licence", () => {
  for (const key of ["name", "version", "license"]) {
    assertEquals(typeof npm[key], "string", key);
    for (const other of [deno, jsr, read("package-lock.json").packages[""]]) {
      assertEquals(other[key], npm[key], key);
    }
  }
});

Deno.test("the command states the version of the manifests", () => {
  assertEquals(VERSION, npm.version);
});

Deno.test("jsr.json says nothing that deno.json, which wins over it, does not", () => {
  assertEquals(Object.keys(jsr), ["name", "version", "license", "exports", "publish"]);
  for (const key of Object.keys(jsr)) assertEquals(jsr[key], deno[key], key);
});

Deno.test("npm ships what JSR does, and its build", () => {
  // npm adds the README and the licence by itself.
  const shared = deno.publish.include.filter((path: string) =>
    !/^\w+\.(md|json)$|LICENSE/.test(path)
  );
  const left = deno.publish.exclude.map((path: string) => `!${path}`);
  assertEquals(npm.files, ["bin", "dist", "mod.js", ...shared, ...left]);
  const { "./package.json": _, ...entries } = npm.exports;
  assertEquals(Object.keys(entries), Object.keys(deno.exports));
});

Deno.test("every npm script is a Deno task that does the same", () => {
  const { prepare: _, ...scripts } = npm.scripts;
  const tasks = Object.entries(scripts)
    .map(([name, script]) => [name, script.replace(/^node /, "deno run -A ")]);
  assertEquals(deno.tasks, Object.fromEntries(tasks));
});

denoOnlyTest("a Deno task runs once the dev dependencies are installed", () => {
  const args = ["task", "fuzz", "0"];
  const { code, stderr } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
  assertEquals(code, 0, decode(stderr));
});

Deno.test("the package has no runtime dependency and no install script", () => {
  assertEquals(Object.keys(npm).filter((key) => /dependencies$/i.test(key)), ["devDependencies"]);
  assertEquals(Object.keys(npm.scripts).filter((name) => name.endsWith("install")), []);
});

// npm installs a git dependency's devDependencies, in order to run its `prepare`.
Deno.test("installing from git brings no runtime and no browser", () => {
  const heavy = /^node_modules\/(@deno|@oven|deno|bun|node|workerd|playwright|puppeteer)\b/;
  assertEquals(
    Object.keys(read("package-lock.json").packages).filter((path) => heavy.test(path)),
    [],
  );
});

Deno.test("each lock file pins its manifest's exact versions and names no registry", () => {
  for (const project of PROJECTS) {
    const manifest = read(`${project}/package.json`);
    const { packages } = read(`${project}/package-lock.json`);
    for (const key of ["dependencies", "devDependencies", "optionalDependencies"]) {
      assertEquals(packages[""][key], manifest[key], `${project}: ${key}`);
      for (const [name, version] of Object.entries<string>(manifest[key] ?? {})) {
        assertEquals(packages[`node_modules/${name}`]?.version, version.split("@").at(-1), name);
      }
    }
    for (const [path, entry] of Object.entries<object>(packages)) {
      assert(!("resolved" in entry), `${path}: install with --omit-lockfile-registry-resolved`);
    }
  }
});
