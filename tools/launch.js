// The one entry of every `npm run` script and `deno task`. It is plain JavaScript because it runs
// before anything is installed: it installs what the task needs, then hands over to the task.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const TASKS = {
  start: "examples/main_job/main.ts",
  test: "tools/test/main.ts",
  check: "tools/check.ts",
  bench: "bench/main.ts",
  fuzz: "tools/fuzz.ts",
  kernels: "tools/build_kernels.ts",
  platforms: "tools/platforms/main.ts",
  interop: "tools/test/main.ts",
  "node-versions": "tools/test/main.ts",
};

const root = fileURLToPath(new URL("..", import.meta.url));
const runtimes = join(root, "tools", "runtimes");
const modules = join(runtimes, "node_modules");
const isWindows = process.platform === "win32";

function fail(message, status = 1) {
  console.error(message);
  process.exit(status);
}

/** Whether `folder` has each package of a lock file that suits this system, at its version. */
function hasPackages(folder, lock) {
  return Object.entries(JSON.parse(lock).packages).every(([path, { version, os, cpu }]) => {
    const manifest = join(folder, path, "package.json");
    if (!existsSync(manifest)) {
      return os?.includes(process.platform) === false || cpu?.includes(process.arch) === false;
    }
    return JSON.parse(readFileSync(manifest, "utf8")).version === version;
  });
}

/** Installs what the lock file in `folder` lists, unless an earlier install has brought all of it. */
function install(folder, ...flags) {
  const stamp = join(folder, "node_modules", ".sluice-installed");
  const lock = readFileSync(join(folder, "package-lock.json"), "utf8");
  const wanted = createHash("sha256").update(lock).digest("hex");
  if (existsSync(stamp) && (readFileSync(stamp, "utf8") === wanted || hasPackages(folder, lock))) {
    return;
  }
  const options = { cwd: folder, stdio: ["ignore", 2, 2] };
  let result = spawnSync("npm", ["ci", "--include=dev", ...flags], {
    ...options,
    shell: isWindows,
  });
  if (result.error && process.versions.deno) {
    result = spawnSync(process.execPath, ["install", "--allow-scripts"], options);
  }
  if (result.status !== 0) fail(`Could not install the dev dependencies. ${result.error ?? ""}`);
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, wanted);
}

/**
 * Finds a runtime's executable where npm unpacked it, in the package of `scope` that suits this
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

const [task, ...args] = process.argv.slice(2);
if (!Object.hasOwn(TASKS, task)) {
  fail(`Unknown task "${task}": expected one of ${Object.keys(TASKS).join(", ")}.`, 2);
}
install(runtimes);
// The main job imports nothing but Sluice.
if (task !== "start") install(root);
const deno = unpacked("@deno", "deno") ?? join(modules, "deno", isWindows ? "deno.exe" : "deno");
const bun = unpacked("@oven", "bin/bun") ?? join(modules, "bun", "bin", "bun.exe");

let command = [deno, "run", "-A"];
if (task === "platforms") {
  // These checks drive npm and Puppeteer, which are at home on Node.
  install(join(root, "tools", "platforms"), "--ignore-scripts");
  command = ["node", "--import", "./tools/node_typescript.js"];
}
if (task === "interop") {
  install(join(root, "interop"), "--ignore-scripts");
  args.unshift("--interop");
}
if (task === "node-versions") {
  install(join(root, "tools", "node_versions"), "--ignore-scripts", "--no-bin-links");
  args.unshift("--node-versions");
}
// Once its install script has run, Bun's executable is `bun.exe`, and only npm's link is `bun`.
const links = [join(modules, ".bin"), join(root, "node_modules", ".bin")];
const path = [dirname(deno), dirname(bun), ...links, process.env.PATH];
const { status, error } = spawnSync(command[0], [...command.slice(1), TASKS[task], ...args], {
  cwd: root,
  stdio: "inherit",
  env: {
    INIT_CWD: process.cwd(),
    ...process.env,
    PATH: path.join(delimiter),
    DENO_NO_UPDATE_CHECK: "1",
  },
});
if (error) fail(`Could not run ${command[0]}: ${error.message}`);
process.exit(status ?? 1);
