/** Each way to install Sluice: the main job must run there, and compile against its types. */
import { deepStrictEqual, ok } from "node:assert";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync, transformSync } from "esbuild";
import { http1 } from "./origin.ts";
import {
  installed,
  installedByBun,
  installedByBunFromGit,
  installedFromGit,
  project,
  published,
  tarball,
} from "./installed.ts";
import { type Checks, root, run, toolModules } from "./workspace.ts";

const NEWEST_TSC = join(root, "node_modules", "typescript", "bin", "tsc");
const OLDEST_TSC = join(toolModules, "typescript", "bin", "tsc");
const NODE_TYPES = {
  types: ["node"],
  typeRoots: [join(root, "node_modules", "@types")],
};

/** The settings that `bun init` writes, as far as they bear on a dependency. */
const BUN_PROJECT = {
  lib: ["esnext"],
  target: "esnext",
  module: "preserve",
  moduleResolution: "bundler",
  verbatimModuleSyntax: true,
  noFallthroughCasesInSwitch: true,
  noUncheckedIndexedAccess: true,
  noImplicitOverride: true,
  skipLibCheck: true,
  types: ["bun"],
  typeRoots: [join(toolModules, "@types")],
};

async function compile(
  path: string,
  tsc: string,
  options: object,
  file = "command.ts",
) {
  const always = {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    target: "es2022",
  };
  const config = { compilerOptions: { ...always, ...options }, files: [file] };
  writeFileSync(join(path, "types.json"), JSON.stringify(config));
  await run(path, "node", tsc, "--project", "types.json");
}

async function runJob(
  path: string,
  length: boolean,
  command: string,
  ...args: string[]
) {
  const { stdout } = await run(path, command, ...args, await http1());
  deepStrictEqual(JSON.parse(stdout), { body: "stream", length });
}

async function onNode(path: string): Promise<void> {
  const entry = {
    absWorkingDir: path,
    entryPoints: ["command.ts"],
    outfile: "command.js",
  };
  buildSync({
    ...entry,
    bundle: true,
    packages: "external",
    format: "esm",
    platform: "node",
  });
  await runJob(path, true, "node", "command.js");
  await compile(path, NEWEST_TSC, { module: "nodenext", ...NODE_TYPES });
}

async function onBun(path: string): Promise<void> {
  await runJob(path, true, "bun", "--no-install", "command.ts");
  await compile(path, NEWEST_TSC, BUN_PROJECT);
}

async function onDeno(path: string): Promise<void> {
  await runJob(
    path,
    false,
    "deno",
    "run",
    "--allow-net=127.0.0.1",
    "command.ts",
  );
  await run(path, "deno", "check", "main_job.ts");
}

/** Fails if the package that npm put in the project holds what a user has no need of. */
function checkContents(path: string): void {
  const files = readdirSync(join(path, "node_modules", "@sluice", "sluice"));
  const needed = "LICENSE bin dist docs examples mod.js mod.ts package.json src".split(" ");
  deepStrictEqual(files.filter((name) => name !== "README.md").sort(), needed);
  const packages = readdirSync(join(path, "node_modules")).filter((name) => name[0] !== ".");
  deepStrictEqual(packages, ["@sluice"]);
}

/**
 * The README's runnable examples. One that imports `@std` is left to tests/project/docs_test.ts,
 * because that package comes from JSR.
 */
function readmeExamples(): string[] {
  const blocks = readFileSync(join(root, "README.md"), "utf8").matchAll(/^```[jt]s\n([^]*?)^```/gm);
  return Array.from(blocks, ([, code]) => code!).filter((code) => !code.includes('"@std/'));
}

/**
 * Runs an example in a new folder of the installed project, beside a copy of the README.
 * Returns the words and numbers that it printed, since runtimes lay them out differently.
 */
async function runExample(code: string, name: string, runtime: string): Promise<string[]> {
  const path = join(await installed(), name);
  mkdirSync(path);
  cpSync(join(root, "README.md"), join(path, "README.md"));
  // Node 20 reads no TypeScript.
  const [file, text] = runtime === "node"
    ? ["example.mjs", transformSync(code, { loader: "ts", target: "node20" }).code]
    : ["example.ts", code];
  writeFileSync(join(path, file), text);
  const flags = runtime === "deno" ? ["run", "-A"] : runtime === "bun" ? ["--no-install"] : [];
  const { stdout } = await run(path, "env", `TMPDIR=${path}`, runtime, ...flags, file);
  return stdout.replaceAll(path, "").match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** Which of the package's entry files Bun loads in the project at `path`. */
async function loadedByBun(path: string): Promise<string[]> {
  const program =
    'await import("@sluice/sluice"); console.log(Object.keys(require.cache).join("\\n"))';
  const { stdout } = await run(path, "bun", "--no-install", "-e", program);
  return ["dist/mod.js", "mod.ts"].filter((file) => stdout.includes(`sluice/sluice/${file}\n`));
}

/** The checks of installed packages. */
export const installChecks: Checks = {
  async "tarball: holds no tests, data or dependency, and runs on Node"() {
    checkContents(await installed());
    await onNode(await installed());
  },

  async "tarball: the README's examples run as written, and print the same on each runtime"() {
    const examples = readmeExamples();
    ok(examples.length > 0, "The README has no example that needs only Sluice");
    for (const [index, example] of examples.entries()) {
      const outputs = [];
      for (const runtime of ["deno", "bun", "node"] as const) {
        outputs.push(await runExample(example, `readme-${index}-${runtime}`, runtime));
      }
      deepStrictEqual(outputs, outputs.map(() => outputs[0]));
    }
  },

  async "tarball: each link in its README leads to a file that it has"() {
    const packed = join(await installed(), "node_modules", "@sluice", "sluice");
    const links = [
      ...readFileSync(join(packed, "README.md"), "utf8").matchAll(/\]\(([^):#]+)[#)]/g),
    ];
    ok(links.length > 0, "The README has no link");
    deepStrictEqual(
      links.map(([, link]) => link!).filter((link) => !existsSync(join(packed, link))),
      [],
    );
  },

  async "tarball: CommonJS can require it"() {
    const path = await installed();
    const program = 'import sluice = require("@sluice/sluice");\nconsole.log(sluice.Pipe.name);';
    writeFileSync(join(path, "require.cts"), program);
    const emit = { noEmit: false, allowImportingTsExtensions: false };
    await compile(
      path,
      NEWEST_TSC,
      { module: "nodenext", types: [], ...emit },
      "require.cts",
    );
    deepStrictEqual((await run(path, "node", "require.cjs")).stdout, "Pipe\n");
  },

  async "tarball: runs on Bun, from the build"() {
    await onBun(await installedByBun());
    deepStrictEqual(await loadedByBun(await installedByBun()), ["dist/mod.js"]);
  },

  async "tarball: runs on Deno"() {
    await onDeno(await installed());
  },

  async "tarball: its types hold in each resolution mode, from TypeScript 5.7 on"() {
    const path = await installed();
    for (const tsc of [OLDEST_TSC, NEWEST_TSC]) {
      for (
        const [module, moduleResolution] of [["node16"], ["nodenext"], [
          "esnext",
          "bundler",
        ]]
      ) {
        await compile(
          path,
          tsc,
          { module, moduleResolution, types: [] },
          "main_job.ts",
        );
      }
    }
  },

  async "tarball: its types hold in a Node project that has no DOM types"() {
    const options = { module: "nodenext", lib: ["es2022"], ...NODE_TYPES };
    await compile(await installed(), NEWEST_TSC, options);
  },

  async "tarball: publint finds nothing"() {
    await run(
      root,
      join(toolModules, ".bin", "publint"),
      "run",
      "--strict",
      await tarball(),
    );
  },

  async "tarball: attw finds nothing"() {
    await run(
      root,
      join(toolModules, ".bin", "attw"),
      "--profile",
      "esm-only",
      await tarball(),
    );
  },

  async "git: npm installs HEAD, and it runs on Node and Deno"() {
    const path = await installedFromGit();
    checkContents(path);
    await onNode(path);
    await onDeno(path);
  },

  async "git: npm downloads no runtime and no browser"() {
    const { stdout } = await run(await installedFromGit(), "npm", "cache", "ls", "--cache=.cache");
    const downloads = Array.from(
      stdout.matchAll(/((?:@[^/]+\/)?[^/]+)\/-\/.*\.tgz$/gm),
      (m) => m[1]!,
    );
    ok(downloads.includes("esbuild"), `The cache does not show the build's tools: ${downloads}`);
    const heavy = /^(@deno|@oven|@cloudflare|deno|bun|node|workerd|playwright|puppeteer)\b/;
    deepStrictEqual(downloads.filter((name) => heavy.test(name)), []);
  },

  async "git: Bun installs HEAD, and it runs there from the source"() {
    await onBun(await installedByBunFromGit());
    deepStrictEqual(await loadedByBun(await installedByBunFromGit()), ["mod.ts"]);
  },

  async "jsr: the files that deno publish lists run on Deno"() {
    const path = project("deno-published");
    rmSync(join(path, "package.json"));
    const imports = {
      "@sluice/sluice": pathToFileURL(join(await published(), "mod.ts")),
    };
    writeFileSync(join(path, "deno.json"), JSON.stringify({ imports }));
    await onDeno(path);
  },
};
