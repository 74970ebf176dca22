/** What the checks share: a folder outside the checkout, commands, and the packed package. */
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build, type BuildOptions } from "esbuild";

/** Checks by name. One fails by throwing. */
export type Checks = Record<string, () => Promise<void>>;

/** The checkout. */
export const root: string = fileURLToPath(new URL("../..", import.meta.url));

/** The packages that only these checks need. */
export const toolModules: string = join(
  root,
  "tools",
  "platforms",
  "node_modules",
);

const scratch = mkdtempSync(join(tmpdir(), "sluice-platforms-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A new, empty folder that goes when the checks end. */
export function folder(name: string): string {
  mkdirSync(join(scratch, name));
  return join(scratch, name);
}

/** Makes a function that calls `make` at most once. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => made ??= make();
}

/** Runs a command in `cwd` and gives its output. Throws with that output if the command fails. */
export function run(
  cwd: string,
  command: string,
  ...args: string[]
): Promise<{ stdout: string; stderr: string }> {
  // `npm run --silent` would otherwise hide why an inner npm failed.
  const env = { ...process.env, NO_COLOR: "1", npm_config_loglevel: "warn" };
  return new Promise((resolve, reject) => {
    execFile(
      command,
      args,
      { cwd, env, timeout: 300_000 },
      (error, stdout, stderr) => {
        if (error) reject(new Error(`${error.message}\n${stdout}`));
        else resolve({ stdout, stderr });
      },
    );
  });
}

/** A new project that holds the job's files and has nothing installed. */
export function project(name: string): string {
  const path = folder(name);
  cpSync(join(root, "tools", "platforms", "job"), path, { recursive: true });
  writeFileSync(
    join(path, "package.json"),
    JSON.stringify({ private: true, type: "module" }),
  );
  return path;
}

/** What `npm pack` makes of the work tree. */
export const tarball: () => Promise<string> = once(async () => {
  const path = folder("tarball");
  const { stdout } = await run(root, "npm", "pack", "--pack-destination", path);
  return join(path, stdout.trim().split("\n").at(-1)!);
});

/** A project in which npm has installed the {@link tarball}. */
export const installed: () => Promise<string> = once(async () => {
  const path = project("npm-tarball");
  await run(path, "npm", "install", await tarball());
  return path;
});

/** A repository that holds this checkout's HEAD, on a branch even if that is detached. */
export const repository: () => Promise<string> = once(async () => {
  const path = folder("sluice.git");
  await run(path, "git", "init", "--bare", "--initial-branch=main");
  await run(path, "git", "fetch", "--update-shallow", root, "HEAD:refs/heads/main");
  return path;
});

/** What a package manager calls the {@link repository}. */
export async function gitUrl(): Promise<string> {
  return `git+${pathToFileURL(await repository())}`;
}

/** A project in which npm has installed from git. Its `.cache` shows all that was downloaded. */
export const installedFromGit: () => Promise<string> = once(async () => {
  const path = project("npm-git");
  await run(path, "npm", "install", `--cache=${join(path, ".cache")}`, await gitUrl());
  return path;
});

/** Bundles, for a browser, a module of the {@link installed} project. */
export async function bundle(
  contents: string,
  options: BuildOptions = {},
): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: await installed() },
    bundle: true,
    format: "esm",
    target: "es2022",
    ...options,
    write: false,
  });
  return outputFiles[0]!.text;
}
