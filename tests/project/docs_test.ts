import { assert, assertEquals } from "@std/assert";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import process from "node:process";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest, hasRealStd } from "../support/programs.ts";

const read = (file) => readFileSync(join(root, file), "utf8");
const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"));
const modules = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts") && !name.includes("assembly"))
  .map((name) => `src/${name}`);

/** How a child process gets the real `@std` packages, or `undefined` if it can't. */
function stdFlags() {
  const { SLUICE_STD: map = "jsr" } = process.env;
  if (map !== "jsr") return ["--import-map", map];
  return hasRealStd && !import.meta.resolve("@std/streams").startsWith("file:") ? [] : undefined;
}

/** `text`, with the examples that import `@std` marked so that Deno passes over them. */
const withoutStdExamples = (text) =>
  text.replace(
    /(```[jt]s)(\n[^]*?```)/g,
    (example, fence, rest) => /"(jsr:)?@std\//.test(rest) ? `${fence} ignore${rest}` : example,
  );

denoOnlyTest("the examples in the README, the docs and JSDoc type-check and run", () => {
  const std = stdFlags();
  const folder = mkdtempSync(join(tmpdir(), "sluice-docs-"));
  const files = [];
  let count = 0;
  for (const file of [...pages, "mod.ts", ...modules]) {
    const text = std ? read(file) : withoutStdExamples(read(file));
    const examples = text.match(/```[jt]s$/gm)?.length ?? 0;
    if (examples === 0) continue;
    count += examples;
    if (text === read(file)) files.push(join(root, file));
    else {
      // As Markdown, a module's comments are examples that must import what they use.
      files.push(join(folder, `${files.length}_${basename(file)}.md`));
      writeFileSync(files.at(-1), text.replace(/^ *\* ?/gm, ""));
    }
  }
  // Examples write files, so they run in a folder of their own. They may read these two.
  for (const name of ["README.md", "LICENSE"]) writeFileSync(join(folder, name), read(name));
  const config = join(root, "deno.json");
  const args = ["test", "-A", "--doc", "--config", config, ...std ?? [], ...files];
  const options = { args, cwd: folder, env: { NO_COLOR: "1" } };
  const { stdout, stderr, code } = new Deno.Command(Deno.execPath(), options).outputSync();
  rmSync(folder, { recursive: true });
  assertEquals(code, 0, decode(stdout) + decode(stderr));
  assertEquals(/(\d+) passed/.exec(decode(stdout))?.[1], String(count));
});

/** The files and folders that `page` links to, as paths from the root. */
const linksOf = (page) =>
  [...read(page).matchAll(/\]\(([^):#]+)[#)]/g)].map(([, target]) => join(dirname(page), target));

/** The anchors that GitHub makes of the headings of `page`. */
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));

Deno.test("every link between pages leads to a file, and to a heading if it names one", () => {
  const broken = [];
  for (const page of [...pages, "examples/README.md"]) {
    for (const target of linksOf(page)) {
      if (!existsSync(join(root, target))) broken.push(`${page}: ${target}`);
    }
    for (const [, file, anchor] of read(page).matchAll(/\]\(([^):#]*)#([^)]+)\)/g)) {
      const target = file === "" ? page : join(dirname(page), file);
      if (!anchorsOf(target).includes(anchor)) broken.push(`${page}: ${target}#${anchor}`);
    }
  }
  assertEquals(broken, []);
});

Deno.test("every link in the README leads to a file that both packages have", () => {
  const links = linksOf("README.md");
  assert(links.length > 0);
  const { include, exclude } = JSON.parse(read("deno.json")).publish;
  const npm = ["README.md", "LICENSE", ...JSON.parse(read("package.json")).files];
  const has = (list, link) => list.some((path) => `${link}/`.startsWith(join(path, "/")));
  const isPacked = (link) => has(include, link) && has(npm, link) && !has(exclude, link);
  assertEquals(links.filter((link) => !isPacked(link)), []);
});

Deno.test("every file and folder that the architecture page names exists", () => {
  const named = [...read("docs/architecture.md").matchAll(/`(\w+\/[\w./]*)`/g)]
    .map(([, path]) => path);
  const exists = (path) => [root, join(root, "src")].some((top) => existsSync(join(top, path)));
  assert(named.length > 0);
  assertEquals(named.filter((path) => !exists(path) && path !== "corpus/"), []);
});
