/** What the checks share: a folder outside the checkout, and commands. */
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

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
        if (error) reject(new Error(`${error.message}\n${stdout}`, { cause: error }));
        else resolve({ stdout, stderr });
      },
    );
  });
}
