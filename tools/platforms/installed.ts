/** Sluice as each package manager installs it. Each is made once, for all the checks that need it. */
import { deepStrictEqual, ok } from "node:assert";
import { cpSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build, type BuildOptions } from "esbuild";
import { folder, once, root, run } from "./workspace.ts";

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
async function gitUrl(): Promise<string> {
  return `git+${pathToFileURL(await repository())}`;
}

/** A project in which npm has installed from git. Its `.cache` shows all that was downloaded. */
export const installedFromGit: () => Promise<string> = once(async () => {
  const path = project("npm-git");
  await run(path, "npm", "install", `--cache=${join(path, ".cache")}`, await gitUrl());
  return path;
});

/** A project in which Bun has installed the {@link tarball}. */
export const installedByBun: () => Promise<string> = once(async () => {
  const path = project("bun-tarball");
  await run(path, "bun", "add", await tarball());
  return path;
});

/** A project in which Bun has installed from git, which builds nothing. */
export const installedByBunFromGit: () => Promise<string> = once(async () => {
  const path = project("bun-git");
  await run(path, "bun", "add", await gitUrl());
  return path;
});

/** A copy of just the files that would go to JSR. */
export const published: () => Promise<string> = once(async () => {
  const { stderr } = await run(
    root,
    "deno",
    "publish",
    "--dry-run",
    "--allow-dirty",
  );
  const files = Array.from(
    stderr.matchAll(/^\s+(file:\S+) \(/gm),
    ([, url]) => url!,
  )
    .map((url) => relative(root, fileURLToPath(url)));
  ok(files.includes("mod.ts"), `deno publish did not list mod.ts:\n${stderr}`);
  deepStrictEqual(
    files.filter((file) => /^(tests|bench|tools|dist)\b/.test(file)),
    [],
  );
  const path = folder("published");
  for (const file of files) cpSync(join(root, file), join(path, file));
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
