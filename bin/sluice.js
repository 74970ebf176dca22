#!/usr/bin/env node
// The package's `bin`. It is a committed file, and none of dist/, because Bun builds nothing when it
// installs from git. It runs the build where there is one, and otherwise the source on Bun.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

// Importing node:process would have Node open the standard streams, and make them non-blocking.
const { process } = globalThis;

const built = new URL("../dist/cli.js", import.meta.url);
if (existsSync(built)) {
  await import(built.href);
} else if (process.versions.bun) {
  await import("@sluice/sluice/cli");
} else {
  // `bunx` obeys the first line, so this is Node in a package that Bun has installed.
  const { spawn } = await import("node:child_process");
  const args = [fileURLToPath(import.meta.url), ...process.argv.slice(2)];
  const child = spawn("bun", args, { stdio: "inherit" });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
  const passOn = (signal) => child.kill(signal);
  for (const signal of signals) process.on(signal, passOn);
  child.on("error", () => {
    console.error("sluice: this copy is not built, and Bun is not on PATH: install it with npm");
    process.exit(2);
  });
  child.on("exit", (code, signal) => {
    for (const signal of signals) process.off(signal, passOn);
    if (signal) process.kill(process.pid, signal);
    else process.exit(code);
  });
}
