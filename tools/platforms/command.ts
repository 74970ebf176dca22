/** The `sluice` command, from each way to install it and on each runtime, and in a real shell. */
import { deepStrictEqual, doesNotMatch, match, ok, rejects } from "node:assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import {
  installed,
  installedByBun,
  installedByBunFromGit,
  installedFromGit,
  published,
} from "./installed.ts";
import { type Checks, root, run } from "./workspace.ts";

const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

async function useCommand(path: string, start: string): Promise<void> {
  const [program, ...first] = start.split(" ");
  const sluice = (...args: string[]) => run(path, program!, ...first, ...args);
  writeFileSync(join(path, "good.json"), '{"rows":[{"id":1},{"id":12345678901234567890}]}');
  writeFileSync(join(path, "bad.json"), '{\n"a":}');

  deepStrictEqual(/\d+\.\d+\.\d+\S*/.exec((await sluice("--version")).stdout)?.[0], version);
  const { stdout } = await sluice("get", "$.rows[*].id", "good.json");
  deepStrictEqual(stdout, "1\n12345678901234567890\n");
  await sluice("check", "good.json");
  await rejects(sluice("check", "bad.json"), ({ message, cause }: Error) => {
    match(message, /^bad\.json:2:5: /m);
    return (cause as { code: number }).code === 1;
  });
}

const NPX = "npx --no -- sluice";
const BUN = "bun run --silent --bun sluice";
const DENO = "deno run -A node_modules/.bin/sluice";

/** Each install, and the ways to start the command in it. Without `--bun`, Bun starts it on Node. */
const WAYS: [string, () => Promise<string>, string[]][] = [
  ["npm's install of the tarball", installed, [NPX, BUN, DENO]],
  ["npm's install from git", installedFromGit, [NPX, BUN, DENO]],
  ["Bun's install of the tarball", installedByBun, [BUN]],
  ["Bun's install from git", installedByBunFromGit, [BUN, "bun run --silent sluice"]],
  ["the files for JSR", published, ["deno run -A @sluice/sluice/cli"]],
];

/** An empty folder, in which the command is at hand on one runtime. */
interface Place {
  path: string;
  /** The program and its first arguments. */
  start: string[];
  /** Runs a script, in which `$S` is the command, and gives both of its outputs as one. */
  bash(script: string): Promise<string>;
}

async function placeFor(runtime: string): Promise<Place> {
  const path = mkdtempSync(join(await installed(), "shell-"));
  const start = `${runtime} ../node_modules/.bin/sluice`;
  const bash = async (script: string): Promise<string> =>
    (await run(path, "bash", "-c", `export S="${start}"; exec 2>&1 </dev/null\n${script}`)).stdout;
  return { path, start: start.split(" "), bash };
}

/** Interrupts `-o` once it has written something, while `input` is either idle or endless. */
async function interrupt({ path, start }: Place, signal: NodeJS.Signals, input: string) {
  const out = join(path, "out");
  writeFileSync(out, "old");
  const script = `exec ${start.join(" ")} rewrite --lines -o out < <(${input})`;
  const child = spawn("bash", ["-c", script], {
    cwd: path,
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
  const exit = once(child, "exit");
  const isDraft = (name: string): boolean => name !== "out" && statSync(join(path, name)).size > 0;
  while (!readdirSync(path).some(isDraft)) {
    ok(child.exitCode === null && child.signalCode === null, "It ended before it had written");
    await setTimeout(20);
  }
  child.kill(signal);
  deepStrictEqual(await exit, [null, signal]);
  child.stdin.destroy();
  deepStrictEqual([readdirSync(path), readFileSync(out, "utf8")], [["out"], "old"]);
}

/** A line every tenth of a second, for longer than progress waits. */
const TRICKLE = "for i in $(seq 30); do echo $i; sleep 0.1; done";

const IN_A_SHELL: Record<string, (place: Place) => Promise<void>> = {
  async "is silent when head leaves, and --limit ends an endless input"({ bash }) {
    const script = `yes '[1]' | $S get -l '$[0]' | head -n 2; echo \${PIPESTATUS[1]}
      yes '[2]' | gzip | $S get -l '$[0]' --limit 1`;
    deepStrictEqual(await bash(script), "1\n1\n0\n2\n");
  },

  async "waits for pipes that another program has made non-blocking"({ bash }) {
    const script = `{ echo 0; sleep 1; seq 300000; } |
      { dd iflag=nonblock oflag=nonblock count=0 status=none; $S get -l '$'; } |
      { sleep 2; cmp - <(seq 0 300000) && echo same; }`;
    deepStrictEqual(await bash(script), "same\n");
  },

  async "reads and writes named pipes and devices as they are"({ bash }) {
    const script = `mkfifo pipe; cat pipe & $S get '$[0]' <(echo '[1]') -o pipe; wait
      $S get '$[0]' <(echo '[2]' | gzip) -o >(cat) | cat
      { echo 3; echo 4 | $S get '$' -o /dev/stdout; echo 5; } > file; cat file; test -p pipe`;
    deepStrictEqual(await bash(script), "1\n2\n3\n4\n5\n");
  },

  async "says when the disk is full"({ bash }) {
    deepStrictEqual(
      await bash(`echo 1 | $S get '$' > /dev/full; echo $?`),
      "sluice: cannot write <stdout>: No space left on device\n1\n",
    );
  },

  async "leaves nothing of -o when it is interrupted"(place) {
    await interrupt(place, "SIGINT", "seq 100; cat");
    await interrupt(place, "SIGTERM", "yes 1");
    await interrupt(place, "SIGHUP", "yes 1 | gzip");
  },

  async "finishes -o under nohup, unless the runtime itself undoes nohup"({ bash, start }) {
    const script = `mkfifo in; nohup $S get -l '$' in -o out 2>/dev/null & exec 3>in
      kill -HUP $!; sleep 0.5; (echo 1 >&3); exec 3>&-; wait $!; echo "status $?"; cat out; true`;
    match(await bash(script), start[0] === "node" ? /status 129\ncat: / : /^status 0\n1\n$/);
  },

  async "shows progress on a terminal, and takes it away"({ bash }) {
    const shown = await bash(`script -qec '${TRICKLE} | $S get -lc $' /dev/null`);
    match(shown, /^(sluice: \d+ B read\r)+ +\r30\r\n$/);
    doesNotMatch(await bash(`${TRICKLE} | $S get -lc $`), /read/);
  },

  async "reads what is typed on a terminal, and Ctrl-C there leaves nothing of -o"({ bash }) {
    const type = (keys: string, args: string): Promise<string> =>
      bash(`rm -f log; { until grep -qs Ctrl-D log; do sleep 0.1; done; printf '${keys}'; } |
        script -qfec "exec $S ${args}" log; echo "status $?"; ls -A`);
    match(
      await type("[7]\\n\\004", "shape"),
      /count +bytes[^]*number +\$\[\*\]\r\nstatus 0\nlog\n$/,
    );
    match(await type("\\003", "rewrite -l -o out"), /status 130\nlog\n$/);
  },
};

/** The checks of the command. */
export const commandChecks: Checks = Object.fromEntries([
  ...WAYS.flatMap(([name, install, starts]) =>
    starts.map((start) => [
      `command: ${start} works in ${name}`,
      async () => useCommand(await install(), start),
    ])
  ),
  ...["node", "bun", "deno run -A"].flatMap((runtime) =>
    Object.entries(IN_A_SHELL).map(([name, check]) => [
      `shell: on ${runtime.split(" ")[0]}, the command ${name}`,
      async () => check(await placeFor(runtime)),
    ])
  ),
]);
