/** Outside programs, which a machine may lack. */
import { spawnSync } from "node:child_process";
import process from "node:process";

/** How to start `name`: as `SLUICE_JQ` and the like say, or else from the path. */
export const commandOf = (name: string): string =>
  process.env[`SLUICE_${name.toUpperCase()}`] ?? name;

/** The version of a program, or `undefined` if it is not installed. */
export function versionOf(name: string): string | undefined {
  const { stdout } = spawnSync(commandOf(name), ["--version"], {
    encoding: "utf8",
  });
  return /\d+(\.\d+)+/.exec(stdout ?? "")?.[0];
}

/** The arguments with which this runtime's executable runs `script`, on its default flags. */
export const scriptArguments = (script: string, ...args: string[]): string[] =>
  process.versions.deno ? ["run", "-A", script, ...args] : [script, ...args];
