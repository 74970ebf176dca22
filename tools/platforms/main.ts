/**
 * Checks that Sluice installs and runs in each place that docs/runtimes.md names, and ends on one line
 * of totals. The git checks take the committed HEAD; the others take the work tree.
 *
 * Usage: `npm run platforms -- [part of a check's name…]`
 *
 * It needs git, openssl, script, Chromium and Firefox. `SLUICE_CHROMIUM` and `SLUICE_FIREFOX` may name
 * the browsers.
 */
import process from "node:process";
import { browserChecks } from "./browser.ts";
import { bundleChecks } from "./bundles.ts";
import { commandChecks } from "./command.ts";
import { installChecks } from "./installs.ts";
import { workerdChecks } from "./workerd.ts";

const filters = process.argv.slice(2);
const checks = [
  installChecks,
  commandChecks,
  bundleChecks,
  browserChecks,
  workerdChecks,
]
  .flatMap(Object.entries)
  .filter(([name]) => filters.length === 0 || filters.some((part) => name.includes(part)));
if (checks.length === 0) {
  throw new Error(`No check matches ${filters.join(" or ")}`);
}

let failed = 0;
for (const [name, check] of checks) {
  try {
    await check();
    console.log(`ok      ${name}`);
  } catch (error) {
    failed++;
    console.log(`FAILED  ${name}\n${error instanceof Error ? error.message : error}`);
  }
}
console.log(`${checks.length - failed} passed, ${failed} failed`);
process.exit(failed === 0 ? 0 : 1);
