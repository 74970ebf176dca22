import { existsSync, readFileSync } from "node:fs";
import process from "node:process";

/**
 * This process's peak of resident memory, in MB. On Linux, `maxRSS` starts from the parent's peak,
 * so the kernel's own mark is read.
 */
export function peakMemory(): number {
  return existsSync("/proc/self/status")
    ? peakMemoryOf("self")!
    : process.resourceUsage().maxRSS * 1024 / 1e6;
}

/** The peak so far of a process, in MB. It is `undefined` once that has ended, and off Linux. */
export function peakMemoryOf(pid: number | "self"): number | undefined {
  try {
    const mark = /VmHWM:\s*(\d+)/.exec(
      readFileSync(`/proc/${pid}/status`, "utf8"),
    );
    return mark ? Number(mark[1]) * 1024 / 1e6 : undefined;
  } catch (error) {
    if (["ENOENT", "ESRCH"].includes((error as { code: string }).code)) {
      return undefined;
    }
    throw error;
  }
}
