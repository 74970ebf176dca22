// Installs the npm packages of one of this project's folders. It is plain JavaScript because it runs
// before anything is installed, on Deno, Bun or Node.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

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

/** The arguments with which the running Deno or Bun lays out packages as npm does. */
function ownInstallArguments() {
  if (process.versions.bun) return ["install", "--no-save", "--ignore-scripts", "--linker=hoisted"];
  // The import map replaces the imports of deno.json, so that JSR is not needed.
  const imports = join(root, "tools", "test", "offline_imports.json");
  return ["install", "--quiet", "--no-lock", "--node-modules-linker=hoisted"]
    .concat("--node-modules-dir=manual", "--import-map", imports);
}

/**
 * Installs the packages of the folder at `path` in the project, unless an earlier call has. It uses
 * `npm ci` with `npmFlags`, or where there is no npm, the installer of the running Deno or Bun.
 */
export function install(path, ...npmFlags) {
  const folder = join(root, path);
  const stamp = join(folder, "node_modules", ".sluice-installed");
  const lock = readFileSync(join(folder, "package-lock.json"), "utf8");
  const wanted = createHash("sha256").update(lock).digest("hex");
  if (existsSync(stamp) && (readFileSync(stamp, "utf8") === wanted || hasPackages(folder, lock))) {
    return;
  }
  const options = { cwd: folder, stdio: ["ignore", 2, 2] };
  const shell = process.platform === "win32";
  const hasNpm = spawnSync("npm", ["--version"], { shell }).status === 0;
  const { status, error } = hasNpm || !(process.versions.deno || process.versions.bun)
    ? spawnSync("npm", ["ci", "--include=dev", ...npmFlags], { ...options, shell })
    : spawnSync(process.execPath, ownInstallArguments(), options);
  if (status !== 0) throw new Error(`Could not install the packages of ${folder}. ${error ?? ""}`);
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, wanted);
}
