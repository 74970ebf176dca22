/**
 * The `sluice` command. Importing this module runs it, and ends the process.
 *
 * @module
 */
import { fstatSync } from "node:fs";
import { makePipeBlocking } from "./io/descriptors.ts";
import { runCommand } from "./run_command.ts";

// Use the global, because importing `node:process` makes Node open the standard streams and set
// them to non-blocking.
const { process } = globalThis;
const STREAMS = ["stdin", "stdout", "stderr"] as const;

function isTerminal(fd: number): boolean {
  const stream = STREAMS[fd];
  try {
    return stream !== undefined && fstatSync(fd).isCharacterDevice() && !!process[stream].isTTY;
  } catch {
    return false;
  }
}

function allowsColor(): boolean {
  // `Deno.noColor` needs no permission, unlike the environment.
  const { Deno } = globalThis as { Deno?: { noColor: boolean } };
  return !(Deno ? Deno.noColor : process.env.NO_COLOR);
}

const streams = { stdin: 0, stdout: 1, stderr: 2, isTerminal, allowsColor };
Promise.all([1, 2].map(makePipeBlocking))
  .then(() => runCommand(process.argv.slice(2), streams))
  .then((status) => process.exit(status));
