// The entry of every `deno task`, `bun run` and `npm run` script. It installs what the task needs,
// and then runs the task. It is plain JavaScript because it runs before anything is installed.
//
// `start`, `test` and `bench` run on the Deno or Bun that started them, and need no other runtime
// unless a flag such as `--bun` names one. Started from Node, they install Deno and Bun.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { install, root } from "./install.js";

const NO_SCRIPTS = "--ignore-scripts";

/**
 * Each task has a `script`, with any `args` of its own, and the `packages` that it needs: each a
 * folder and flags for npm. It runs `on` the starting runtime unless it names one. With
 * `needsEveryRuntime` it starts Deno, Bun and Node itself.
 */
const TASKS = {
  start: { script: "examples/main_job/main.ts", packages: [] },
  test: { script: "tools/test/main.ts", packages: [["."]] },
  bench: { script: "bench/main.ts", packages: [["."], ["bench", NO_SCRIPTS]] },
  check: { script: "tools/check.ts", packages: [["."]], on: "deno" },
  fuzz: { script: "tools/fuzz.ts", packages: [["."]], on: "deno" },
  kernels: { script: "tools/build_kernels.ts", packages: [["."]], on: "deno" },
  sizes: { script: "tools/sizes.ts", packages: [["."]], on: "deno" },
  clones: { script: "tools/clones/main.ts", packages: [], on: "deno", needsEveryRuntime: true },
  interop: {
    script: "tools/test/main.ts",
    args: ["--interop"],
    packages: [["."], ["interop", NO_SCRIPTS]],
    on: "deno",
    needsEveryRuntime: true,
  },
  "node-versions": {
    script: "tools/test/main.ts",
    args: ["--node-versions"],
    packages: [["."], ["tools/node_versions", NO_SCRIPTS, "--no-bin-links"]],
    on: "deno",
  },
  platforms: {
    script: "tools/platforms/main.ts",
    packages: [["."], ["tools/platforms", NO_SCRIPTS]],
    // These checks drive npm and Puppeteer, which work best on Node.
    on: "node",
    needsEveryRuntime: true,
  },
};

const RUN_FLAGS = {
  deno: ["run", "-A"],
  bun: [],
  node: ["--import", "./tools/node_typescript.js"],
};

const modules = join(root, "tools", "runtimes", "node_modules");
const isWindows = process.platform === "win32";

function fail(message, status = 1) {
  console.error(message);
  process.exit(status);
}

/** The name and the executable of the runtime whose command the user typed. */
function findStarter() {
  const { versions, env, execPath } = process;
  if (versions.deno) return ["deno", execPath];
  if (versions.bun) return ["bun", execPath];
  // `bun run` hands the `node` of a script to Node, if Node is installed.
  if (env.npm_config_user_agent?.startsWith("bun/")) return ["bun", env.npm_execpath];
  return ["node", execPath];
}

/**
 * Finds a runtime's executable where it was unpacked, in the package of `scope` that suits this
 * system. That is `undefined` once the runtime's install script, which npm may not run, has moved it.
 */
function unpacked(scope, path) {
  const names = existsSync(join(modules, scope)) ? readdirSync(join(modules, scope)) : [];
  const files = names.map((name) => join(modules, scope, name, isWindows ? `${path}.exe` : path))
    .filter((file) => existsSync(file));
  return files.length > 1
    ? files.find((file) => spawnSync(file, ["--version"]).status === 0)
    : files[0];
}

/** Installs the pinned Deno and Bun, and returns their executables. */
function installRuntimes() {
  install("tools/runtimes");
  return {
    deno: unpacked("@deno", "deno") ?? join(modules, "deno", isWindows ? "deno.exe" : "deno"),
    bun: unpacked("@oven", "bin/bun") ?? join(modules, "bun", "bin", "bun.exe"),
  };
}

const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(TASKS, name)) {
  fail(`Unknown task "${name}": expected one of ${Object.keys(TASKS).join(", ")}.`, 2);
}
const task = TASKS[name];
const [starter, starterPath] = findStarter();
const runtime = task.on ?? (starter === "node" ? "deno" : starter);
const coversAll = starter === "node" || task.needsEveryRuntime || args.includes("--write");
const needed = [
  runtime,
  ...["deno", "bun"].filter((one) => coversAll || args.includes(`--${one}`)),
];

const executables = { node: "node" };
try {
  if (needed.some((one) => one !== starter)) Object.assign(executables, installRuntimes());
  for (const [folder, ...flags] of task.packages) install(folder, ...flags);
} catch (error) {
  fail(error.message);
}
executables[starter] = starterPath;

const installed = ["deno", "bun"].filter((one) => one !== starter && executables[one]);
const path = [
  ...installed.map((one) => dirname(executables[one])),
  ...starter === "node" ? [] : [dirname(starterPath)],
  // Once its install script has run, Bun's executable is `bun.exe`, and only npm's link is `bun`.
  ...installed.length > 0 ? [join(modules, ".bin")] : [],
  join(root, "node_modules", ".bin"),
  process.env.PATH,
];
const { status, error } = spawnSync(
  executables[runtime],
  [...RUN_FLAGS[runtime], task.script, ...task.args ?? [], ...args],
  {
    cwd: root,
    stdio: "inherit",
    env: {
      // Where the user typed the command. Bun has its own name for that.
      INIT_CWD: process.env.npm_config_local_prefix ?? process.cwd(),
      ...process.env,
      PATH: path.join(delimiter),
      SLUICE_RUNTIMES: coversAll ? "deno,bun,node" : starter,
      DENO_NO_UPDATE_CHECK: "1",
    },
  },
);
if (error) fail(`Could not run ${runtime}: ${error.message}`);
process.exit(status ?? 1);
