// The one entry of every `npm run` script and `deno task`. It is plain JavaScript because it runs
// before anything is installed: it installs the dev dependencies, then hands over to their Deno.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const TASKS = {
  start: "examples/main_job/main.ts",
  test: "tools/test/main.ts",
  check: "tools/check.ts",
  bench: "bench/main.ts",
  fuzz: "tools/fuzz.ts",
  kernels: "tools/build_kernels.ts",
};

const root = fileURLToPath(new URL("..", import.meta.url));
const shell = process.platform === "win32";

function install() {
  const stamp = join(root, "node_modules", ".sluice-installed");
  const wanted = createHash("sha256").update(readFileSync(join(root, "package-lock.json")))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  const options = { cwd: root, stdio: ["ignore", 2, 2] };
  let result = spawnSync("npm", ["ci", "--include=dev"], { ...options, shell });
  if (result.error && process.versions.deno) {
    result = spawnSync(process.execPath, ["install", "--allow-scripts"], options);
  }
  if (result.status !== 0) {
    console.error("Could not install the dev dependencies.", result.error ?? "");
    process.exit(1);
  }
  writeFileSync(stamp, wanted);
}

const [task, ...args] = process.argv.slice(2);
if (!Object.hasOwn(TASKS, task)) {
  console.error(`Unknown task "${task}": expected one of ${Object.keys(TASKS).join(", ")}.`);
  process.exit(2);
}
install();
const { status, error } = spawnSync(
  join(root, "node_modules", "deno", shell ? "deno.exe" : "deno"),
  ["run", "-A", TASKS[task], ...args],
  {
    cwd: root,
    stdio: "inherit",
    env: {
      INIT_CWD: process.cwd(),
      ...process.env,
      PATH: join(root, "node_modules", ".bin") + delimiter + process.env.PATH,
      DENO_NO_UPDATE_CHECK: "1",
    },
  },
);
if (error) console.error(error.message);
process.exit(status ?? 1);
