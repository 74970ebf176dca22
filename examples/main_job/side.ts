/** One end of the job in a process of its own, which is given a task and answers in JSON Lines. */
import { parseItems, parseValue } from "@sluice/sluice";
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
  #child: Deno.ChildProcess;
  #messages: AsyncIterator<unknown>;

  constructor(script: string, task: unknown) {
    this.#child = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", fileURLToPath(new URL(script, import.meta.url))],
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    this.#messages = parseItems(this.#child.stdout, "$", { multipleValues: true });
    // A side that dies before it has read its task is reported by `next`.
    new Blob([JSON.stringify(task)]).stream().pipeTo(this.#child.stdin).catch(() => {});
  }

  /** The next message, or an error if the process has ended, as it does when memory runs out. */
  async next<Message>(): Promise<Message | { error: string }> {
    const { done, value } = await this.#messages.next();
    if (!done) return value as Message;
    const { signal, code } = await this.#child.status;
    return { error: `its process ended with ${signal ?? `code ${code}`}` };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#child[Symbol.asyncDispose]();
  }
}

/** In a side: sends a message to the parent. */
export function tell(message: unknown): void {
  console.log(JSON.stringify(message));
}

/** In a side: does the parent's task, and tells it the outcome. */
export async function runSide<Task>(work: (task: Task) => Promise<unknown>): Promise<void> {
  try {
    tell({ result: await work(await parseValue<Task>(Deno.stdin)), peakMemory: peakMemory() });
  } catch (error) {
    tell({ error: String(error) });
  }
}

function peakMemory(): number {
  if (Deno.build.os !== "linux") return process.resourceUsage().maxRSS * 1024;
  // On Linux `maxRSS` starts at the size of the parent.
  return Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))![1]) * 1024;
}
