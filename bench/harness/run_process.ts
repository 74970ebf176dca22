/** Runs a measuring process, so that neither it nor its children can outlast their time. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { root } from "./folders.ts";

/** The clean-up of each process that is running. */
const running = new Set<() => void>();

// A process group of its own does not get the terminal's Ctrl-C.
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => {
    for (const cleanUp of running) cleanUp();
    process.exit(130);
  });
}

function killGroup(pid: number | undefined): void {
  try {
    if (pid) process.kill(process.platform === "win32" ? pid : -pid, "SIGKILL");
  } catch {
    // Every process of the group has ended already.
  }
}

/**
 * Runs `command` in the project's root and returns its output. It throws if the process fails or
 * takes more than `timeLimit` milliseconds. Its children and temporary files end with it.
 */
export async function runProcess(
  command: string,
  args: string[],
  env: Record<string, string>,
  timeLimit: number,
): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "sluice-bench-"));
  const child = spawn(command, args, {
    cwd: root,
    env: { ...process.env, ...env, TMPDIR: folder },
    stdio: ["ignore", "pipe", "pipe"],
    detached: process.platform !== "win32",
  });
  const cleanUp = (): void => {
    killGroup(child.pid);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  running.add(cleanUp);
  let [stdout, stderr, isLate] = ["", "", false];
  child.stdout.setEncoding("utf8").on("data", (text) => stdout += text);
  child.stderr.setEncoding("utf8").on("data", (text) => stderr += text);
  // A child that it left behind would keep the pipes open.
  child.on("exit", () => killGroup(child.pid));
  const timer = setTimeout(() => {
    isLate = true;
    killGroup(child.pid);
  }, timeLimit);
  try {
    const [code, signal] = await once(child, "close");
    if (code === 0) return stdout;
    const ending = isLate
      ? `was stopped after ${timeLimit / 1000} s`
      : `ended with ${signal ?? code}`;
    throw new Error(`${ending}\n${stderr}${stdout}`.slice(0, 2000));
  } finally {
    clearTimeout(timer);
    running.delete(cleanUp);
    cleanUp();
  }
}
