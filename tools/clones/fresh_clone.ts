/** A new copy of the project, on a machine that seems to have only one runtime. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import type { Runtime } from "../chosen_runtimes.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));

const PROGRAMS: Record<Runtime, string[]> = {
  deno: ["deno"],
  bun: ["bun", "bunx", "bun.exe"],
  node: ["node", "nodejs", "npm", "npx", "corepack"],
};

/** What the commands that started this process have told it, and a new shell would not have. */
const INHERITED =
  /^(INIT_CWD|SLUICE_RUNTIMES|NODE|npm_(?!config_)\w+|npm_config_(user_agent|local_prefix|loglevel))$/;

/** Fills `folder` with a link to each program on the PATH, but for the other runtimes'. */
function linkPrograms(folder: string, runtime: Runtime): void {
  const own = PROGRAMS[runtime];
  const taken = new Set(Object.values(PROGRAMS).flat().filter((name) => !own.includes(name)));
  fs.mkdirSync(folder);
  for (const place of process.env.PATH!.split(delimiter).filter((one) => fs.existsSync(one))) {
    for (const name of fs.readdirSync(place)) {
      if (taken.has(name) || (place.includes("node_modules") && !own.includes(name))) continue;
      taken.add(name);
      fs.symlinkSync(resolve(place, name), join(folder, name));
    }
  }
}

/** Copies the files that a commit of the work tree would have, and commits them in `folder`. */
function copyProject(folder: string): void {
  const git = (cwd: string, command: string): string =>
    execFileSync("git", command.split(" "), { cwd, encoding: "utf8" });
  for (const file of git(root, "ls-files -z --cached --others --exclude-standard").split("\0")) {
    if (!file || !fs.existsSync(join(root, file))) continue;
    fs.mkdirSync(dirname(join(folder, file)), { recursive: true });
    fs.copyFileSync(join(root, file), join(folder, file));
  }
  git(folder, "init --quiet --initial-branch=main");
  git(folder, "add --all");
  git(folder, "-c user.name=ci -c user.email=ci@example.com commit -q --no-gpg-sign -m copy");
}

/** How a command ended. `output` has both of its streams, and `stderr` only that one. */
export interface Ending {
  isOk: boolean;
  output: string;
  stderr: string;
}

export class FreshClone {
  #folder: string;
  #caches: string;
  #env: Record<string, string | undefined>;

  /** Makes the clone, its PATH and its empty package caches under `parent`. */
  constructor(parent: string, runtime: Runtime) {
    const place = (name: string): string => join(parent, `${runtime}-${name}`);
    this.#folder = place("clone");
    this.#caches = place("caches");
    copyProject(this.#folder);
    linkPrograms(place("bin"), runtime);
    this.#env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))),
      PATH: place("bin"),
      NO_COLOR: "1",
      DENO_DIR: join(this.#caches, "deno"),
      BUN_INSTALL_CACHE_DIR: join(this.#caches, "bun"),
      SLUICE_DATA: resolve(root, process.env.SLUICE_DATA ?? "../shared"),
    };
  }

  /** Runs `command`, and stops it and its children after so many `seconds`. */
  async run(command: string[], seconds: number): Promise<Ending> {
    const args = ["--verbose", "--kill-after=5", String(seconds), ...command];
    const child = spawn("timeout", args, {
      cwd: this.#folder,
      env: this.#env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let [output, stderr] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text) => output += text);
    child.stderr.setEncoding("utf8").on("data", (text) => (output += text, stderr += text));
    const [status] = await once(child, "close");
    return { isOk: status === 0, output, stderr };
  }

  /** What git shows as changed or new. */
  changes(...flags: string[]): string {
    const options = { cwd: this.#folder, encoding: "utf8" } as const;
    return execFileSync("git", ["status", "--porcelain", ...flags], options);
  }

  /** Whether anything has been installed into the clone, or downloaded into a cache. */
  hasInstalled(): boolean {
    const caches = ["deno/npm", "bun"].map((name) => join(this.#caches, name));
    const isPackage = (name: string): boolean => !/^(@t@|\.)/.test(name);
    return this.changes("--ignored") !== "" ||
      caches.some((cache) => fs.existsSync(cache) && fs.readdirSync(cache).some(isPackage));
  }
}
