/**
 * Runs each runtime's own commands in a fresh clone, with only that runtime on the PATH, and ends on
 * one line of totals. The whole test suite runs once in each clone.
 *
 * Usage: `npm run clones -- [--deno] [--bun] [--node] [--quick]`. With `--quick`, the whole suite is
 * left out. It needs Linux, git and `script`.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { chosenRuntimes, type Runtime } from "../chosen_runtimes.ts";
import { stdFlags } from "../test/std_flags.ts";
import { FreshClone } from "./fresh_clone.ts";

/** A command that must succeed and leave the clone clean. */
interface Step {
  command: string[];
  /** What its output must match. */
  shows: RegExp[];
  /** What its standard error must match. */
  warns?: RegExp;
  /** Nothing has been installed once it has run. */
  installsNothing?: boolean;
  /** It runs the whole suite, and this finds the numbers of tests that passed and failed. */
  totals?: RegExp;
}

/** In seconds. */
const STEP_LIMIT = 240;
const SUITE_LIMIT = 600;

const words = (line: string): string[] => line.split(" ");

/** The main job sent its files over SIMD, and drew no progress bar into a pipe. */
const sentOn = (runtime: string): RegExp[] => [
  new RegExp(`^${runtime} [\\d.]+, kernels: simd`, "m"),
  /^[^\r%]*Every file arrived whole both ways[^\r%]*$/,
];

/** Some tests ran on exactly these runtimes. */
const testedOn = (...runtimes: string[]): RegExp[] => [
  new RegExp(`├[─┼]+┤\\n${runtimes.map((name) => `│ ${name} .*\\n`).join("")}└`),
  /^[1-9]\d* passed, 0 failed$/m,
];

/** One row with peers from npm, and one that runs the built package. */
const SOME_ROWS = "--quick read/1kb file/pick";
const measuredOn = (runtime: string): RegExp[] => [
  new RegExp(`^${runtime} [\\d.]+; [^]*file/pick\\S* on ${runtime}[^]*read/1kb on ${runtime}`, "m"),
  /json-ext \d/,
];

/** A test file that needs no npm package. */
const SOME_TESTS = "tests/bytes/check_options_test.ts";

const STEPS: Record<Runtime, () => Step[]> = {
  deno: () => [
    { command: words("deno task start"), shows: sentOn("Deno"), installsNothing: true },
    {
      command: words("deno bench -A"),
      shows: ["pipe", "assets", "write", "read"].map((group) => new RegExp(`${group}/.*: Sluice`)),
    },
    {
      command: ["deno", "test", "-A", ...stdFlags()],
      shows: [],
      totals: /^(?:ok|FAILED) \| (\d+) passed.*?\| (\d+) failed/gm,
    },
    { command: words(`deno task test ${SOME_TESTS}`), shows: testedOn("deno") },
    { command: words(`deno task bench ${SOME_ROWS}`), shows: measuredOn("Deno") },
  ],
  bun: () => [
    { command: words("bun run start"), shows: sentOn("Bun"), installsNothing: true },
    {
      command: words(`bun test ${SOME_TESTS}`),
      shows: [/^ [1-9]\d* pass/m],
      installsNothing: true,
    },
    { command: words(`bun run bench ${SOME_ROWS}`), shows: measuredOn("Bun") },
    { command: words("bun install"), shows: [] },
    { command: words("bun test"), shows: [], totals: /^ +(\d+) pass\n(?:.*\n)*? +(\d+) fail$/gm },
    { command: words(`bun run test ${SOME_TESTS}`), shows: testedOn("bun") },
  ],
  node: () => [
    { command: words("npm start -- README.md"), shows: sentOn("Deno") },
    { command: words("npm start"), shows: sentOn("Deno"), warns: /^$/ },
    {
      // util-linux's `script` gives the command a terminal, and prints what that shows.
      command: ["script", "-qec", "npm start", "/dev/null"],
      shows: [/\[#{25} {25}\] +5[01]%[^]*\[#{50}\] 100%[^]*Every file arrived whole both ways/],
    },
    { command: words("npm test -- --node"), shows: [], totals: /^(\d+) passed, (\d+) failed$/gm },
    { command: words(`npm test -- ${SOME_TESTS}`), shows: testedOn("deno", "bun", "node") },
  ],
};

const args = process.argv.slice(2);
const total = { passed: 0, failed: 0 };

/** A line that a test runner prints for a test that passed. */
const PASSED_LINE = /^(.* \.\.\. ok \(.*|\(pass\) .*|✔ .*)\n/gm;

async function runStep(clone: FreshClone, step: Step): Promise<void> {
  const start = performance.now();
  const limit = step.totals ? SUITE_LIMIT : STEP_LIMIT;
  const { isOk, output, stderr } = await clone.run(step.command, limit);
  const [, passed = 0, failed = 0] = step.totals &&
      [...output.matchAll(step.totals)].at(-1)?.map(Number) || [];
  const faults = [
    !isOk && "It failed.",
    step.totals && passed === 0 && "It reported no test that passed.",
    ...step.shows.map((pattern) =>
      !pattern.test(output) && `Its output does not match ${pattern}.`
    ),
    step.warns?.test(stderr) === false && `Its standard error does not match ${step.warns}.`,
    step.installsNothing && clone.hasInstalled() && "It installed something.",
    clone.changes() && `It left the clone dirty:\n${clone.changes()}`,
  ].filter(Boolean);
  total.passed += step.totals ? passed : Number(faults.length === 0);
  total.failed += Math.max(failed, Number(faults.length > 0));
  const seconds = Math.round((performance.now() - start) / 1000);
  const counts = step.totals ? `, ${passed} tests passed and ${failed} failed` : "";
  const heading = `${step.command.join(" ")} (${seconds} s${counts})`;
  if (faults.length === 0) return console.log(`ok      ${heading}`);
  console.log([output.replace(PASSED_LINE, ""), `FAILED  ${heading}`, ...faults].join("\n"));
}

const parent = mkdtempSync(join(tmpdir(), "sluice-clones-"));
try {
  await Promise.all(
    chosenRuntimes(args).map(async (runtime) => {
      const clone = new FreshClone(parent, runtime);
      for (const step of STEPS[runtime]()) {
        if (!(step.totals && args.includes("--quick"))) await runStep(clone, step);
      }
    }),
  );
} finally {
  rmSync(parent, { recursive: true, force: true });
}
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exit(total.failed === 0 && total.passed > 0 ? 0 : 1);
