/** Runs every static check, and ends on one line of totals. */
import { spawnSync } from "node:child_process";
import process from "node:process";

const CHECKS = [
  ["fmt", "--check"],
  ["lint"],
  ["check", "mod.ts", "src/cli/main.ts"],
  ["doc", "--lint", "mod.ts"],
  ["publish", "--dry-run", "--allow-dirty", "--quiet"],
  ["run", "-A", "tools/build_kernels.ts", "--check"],
];

const failed = CHECKS.filter((args) => {
  console.log(`deno ${args.join(" ")}`);
  return spawnSync("deno", args, { stdio: "inherit" }).status !== 0;
});
for (const args of failed) console.error(`Failed: deno ${args.join(" ")}`);
console.log(`${CHECKS.length - failed.length} passed, ${failed.length} failed`);
process.exit(failed.length === 0 ? 0 : 1);
