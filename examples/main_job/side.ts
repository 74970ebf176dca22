/** One end of the job in a process of its own, which is given a task and answers in JSON Lines. */
import { parseItems, parseValue } from "@sluice/sluice";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** Who does the job: Sluice, or `JSON.stringify` and `JSON.parse`. */
export type Way = "sluice" | "builtIn";

/** The last message of a side. */
export type Outcome<Result> =
  | { result: Result; peakMemory: number; error?: undefined }
  | { error: string };

/** In the parent: a running side. Disposing of it ends the process. */
export class Side implements AsyncDisposable {
  #child: ChildProcess;
  #exit: Promise<unknown[]>;
  #messages: AsyncIterator<unknown>;

  constructor(script: string, task: unknown) {
    const flags = process.versions.deno ? ["run", "-A"] : [];
    const file = fileURLToPath(new URL(script, import.meta.url));
    const child = spawn(process.execPath, [...flags, file], { stdio: ["pipe", "pipe", "inherit"] });
    this.#child = child;
    this.#exit = once(child, "exit");
    this.#messages = parseItems(child.stdout, "$", { multipleValues: true });
    // A side that dies before it has read its task is reported by `next`.
    child.stdin.on("error", () => {}).end(JSON.stringify(task));
  }

  /** The next message, or an error if the process has ended, as it does when memory runs out. */
  async next<Message>(): Promise<Message | { error: string }> {
    const { done, value } = await this.#messages.next();
    if (!done) return value as Message;
    const [code, signal] = await this.#exit;
    return { error: `its process ended with ${signal ?? `code ${code}`}` };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#child.kill();
    await this.#exit;
  }
}

/** In a side: sends a message to the parent. */
export function tell(message: unknown): void {
  console.log(JSON.stringify(message));
}

/** In a side: does the parent's task, and tells it the outcome. */
export async function runSide<Task>(work: (task: Task) => Promise<unknown>): Promise<void> {
  try {
    const result = await work(await parseValue<Task>(process.stdin));
    tell({ result, peakMemory: peakMemory() });
  } catch (error) {
    tell({ error: String(error) });
  }
}

function peakMemory(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS * 1024;
  // On Linux `maxRSS` starts at the size of the parent.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]) * 1024;
}
