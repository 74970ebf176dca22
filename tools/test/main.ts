/**
 * Runs the tests, and ends on one line of totals.
 *
 * Usage: `deno task test [--deno] [--bun] [--node] [part of a path…]`, or the same arguments after
 * `bun run test` or `npm test --`. With no runtime named, Deno and Bun test only themselves, and npm
 * tests all three.
 *
 * `npm run interop` runs those of `interop/`, against third-party packages, in the same way.
 * `npm run node-versions` runs the tests on each Node of `tools/node_versions/`.
 *
 * std_flags.ts says where Deno gets `@std`.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { chosenRuntimes, type Runtime } from "../chosen_runtimes.ts";
import { stdFlags } from "./std_flags.ts";

const args = process.argv.slice(2);
const filters = args.filter((arg) => !arg.startsWith("--"));
const tree = args.includes("--interop") ? "interop/tests" : "tests";
const files = readdirSync(tree, { recursive: true, encoding: "utf8" })
  .map((file) => `./${tree}/${file.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith("_test.ts"))
  .filter((file) => filters.length === 0 || filters.some((part) => file.includes(part)))
  .sort();

/** One run of the tests. `bin` is the folder of its executable, if that is not on the PATH. */
interface Run {
  name: string;
  runtime: Runtime;
  bin?: string;
}

function laterNodes(): Run[] {
  const manifest = JSON.parse(readFileSync("tools/node_versions/package.json", "utf8"));
  const system = `-${process.platform}-${process.arch}`;
  const runs = Object.keys(manifest.optionalDependencies).filter((name) => name.endsWith(system))
    .map((name): Run => ({
      name: name.slice(0, -system.length),
      runtime: "node",
      bin: resolve("tools/node_versions/node_modules", name, "bin"),
    }));
  // npm says nothing when it can't install an optional package, and the PATH has another Node.
  if (runs.length > 0 && runs.every(({ bin }) => existsSync(join(bin!, "node")))) return runs;
  throw new Error(`tools/node_versions/node_modules has no Node for ${system.slice(1)}`);
}

/** Writes a module that imports all `tests`. A process for each would take longer than they do. */
function entryFor(tests: string[], report: string): string {
  const entry = `${report}.mjs`;
  const urls = tests.map((file) => JSON.stringify(pathToFileURL(resolve(file)).href));
  writeFileSync(entry, urls.map((url) => `import ${url};\n`).join(""));
  return entry;
}

function command(runtime: Runtime, report: string): string[] | undefined {
  // The files under project/ check the repository, not a runtime; those under std/ need JSR.
  const portable = files.filter((file) => !/^\.\/tests\/(project|std)\//.test(file));
  if (runtime === "deno") {
    return [
      "test",
      "-A",
      "--no-check",
      ...stdFlags(),
      `--junit-path=${report}`,
      entryFor(files, report),
    ];
  }
  if (portable.length === 0) return undefined;
  if (runtime === "bun") {
    const reporter = ["--reporter=junit", `--reporter-outfile=${report}`];
    return ["test", ...reporter, ...portable];
  }
  return [
    "--enable-source-maps",
    "--import=./tools/test/node_preload.js",
    "--test",
    "--test-reporter=spec",
    "--test-reporter-destination=stdout",
    "--test-reporter=junit",
    `--test-reporter-destination=${report}`,
    entryFor(portable, report),
  ];
}

function count(report: string): { passed: number; failed: number; skipped: number } {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  let xml = "";
  try {
    xml = readFileSync(report, "utf8");
  } catch {
    // The runner died before its report: the caller counts that as a failure.
  }
  for (const test of xml.split("<testcase ").slice(1)) {
    if (/<(failure|error)\b/.test(test)) counts.failed++;
    else if (/<skipped\b/.test(test)) counts.skipped++;
    else counts.passed++;
  }
  return counts;
}

if (files.length === 0) throw new Error(`No test file matches ${filters.join(" or ")}`);
const folder = mkdtempSync(join(tmpdir(), "sluice-test-"));
const total = { passed: 0, failed: 0, skipped: 0 };
const rows: Record<string, typeof total> = {};
const runs: Run[] = args.includes("--node-versions")
  ? laterNodes()
  : chosenRuntimes(args).map((runtime) => ({ name: runtime, runtime }));
// The runs go side by side. Each but the first keeps its output until those before it have ended.
const started = runs.flatMap(({ name, runtime, bin }, index) => {
  const report = join(folder, `${name}.xml`);
  const runnerArgs = command(runtime, report);
  if (!runnerArgs) return [];
  const env = { ...process.env, ...bin && { PATH: bin + delimiter + process.env.PATH } };
  const log = index > 0 ? join(folder, `${name}.log`) : undefined;
  const output = log ? openSync(log, "w") : "inherit";
  const child = spawn(bin ? join(bin, runtime) : runtime, runnerArgs, {
    stdio: ["ignore", output, output],
    env,
  });
  const ended = once(child, "exit").then(([status]) => status === 0, (error) => {
    console.error(`Could not run ${name}: ${error.message}`);
    return false;
  });
  return [{ name, report, log, ended }];
});
for (const { name, report, log, ended } of started) {
  const hasPassed = await ended;
  if (log) console.log(readFileSync(log, "utf8"));
  const counts = rows[name] = count(report);
  if (!hasPassed && counts.failed === 0) counts.failed = 1;
  for (const key of ["passed", "failed", "skipped"] as const) total[key] += counts[key];
}
rmSync(folder, { recursive: true });
console.table(rows);
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exit(total.failed === 0 && total.passed > 0 ? 0 : 1);
