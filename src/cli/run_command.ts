import { Arguments } from "./arguments.ts";
import { InputFault, messageOf, OutputClosed, UsageError } from "./failures.ts";
import { type CommandName, isCommandName } from "./flags.ts";
import type { Streams } from "./io/descriptors.ts";
import { CommandOutput } from "./io/output.ts";
import { Screen } from "./io/screen.ts";
import { Job, type PreparedCommand } from "./job.ts";
import { readingOptions } from "./reading_options.ts";
import { VERSION } from "./version.ts";

const SUCCESS = 0;
const BAD_INPUT = 1;
const BAD_USAGE = 2;

/**
 * Commands are loaded on demand, since start-up is much of the run time when the input is small.
 */
const LOADERS: Record<CommandName, () => Promise<{ prepare(args: Arguments): PreparedCommand }>> = {
  get: () => import("./commands/get.ts"),
  rewrite: () => import("./commands/rewrite.ts"),
  check: () => import("./commands/check.ts"),
  shape: () => import("./commands/shape.ts"),
};

/** The text for `--help` or `--version`, or `undefined` if neither was asked for. */
async function helpOrVersion(args: Arguments): Promise<string | undefined> {
  if (args.has("help") || args.command === "help") {
    const { helpText } = await import("./help.ts");
    return helpText([args.command, args.operands[0]].find(isCommandName));
  }
  return args.has("version") ? `sluice ${VERSION}\n` : undefined;
}

function jsonLinesInputs(args: Arguments, files: string[]): string[] {
  return files.filter((file) => readingOptions(args, file).multipleValues === "lines");
}

/** Whether `--color` turns colours on or off. For "auto" it returns `undefined`. */
function colorChoice(args: Arguments, outputName: string): boolean | undefined {
  const when = args.inOrder("color").at(-1)?.value ?? "auto";
  if (when === "auto") return undefined;
  if (when === "never") return false;
  if (outputName === "-") return true;
  throw new UsageError("--color and -o can't be used together: the file would not be JSON");
}

/** Runs `sluice` with the arguments `words`, and resolves to its exit status. It never rejects. */
export async function runCommand(words: readonly string[], streams: Streams): Promise<number> {
  const screen = new Screen(streams);
  let args: Arguments | undefined;
  let job: Job | undefined;
  try {
    args = new Arguments(words);
    const text = await helpOrVersion(args);
    if (text !== undefined) {
      await (await CommandOutput.open("-", { kind: "text" }, streams, screen)).print(text);
      return SUCCESS;
    }
    const prepared = (await LOADERS[args.check()]()).prepare(args);
    // `jsonLinesInputs` also validates the flags that control parsing. Call it here, so that a bad
    // flag throws before anything is read or written.
    const linesInputs = jsonLinesInputs(args, prepared.files);
    if (args.has("no-progress")) screen.stopProgress();
    const content = { ...prepared.content, linesInputs };
    const outputName = args.text("output") ?? "-";
    const color = colorChoice(args, outputName);
    const output = await CommandOutput.open(outputName, content, streams, screen);
    job = new Job(args, output, streams, screen);
    try {
      const wantsColors = color ?? (output.isTerminal && streams.allowsColor());
      if (content.kind === "json" && wantsColors) await output.useColors();
      await prepared.run(job);
      if (!job.hasFailed) await output.commit();
    } finally {
      screen.stopProgress();
      job.close();
    }
  } catch (error) {
    if (!(error instanceof OutputClosed)) return report(error, args?.command, screen);
  }
  return job?.hasFailed ? BAD_INPUT : SUCCESS;
}

function report(error: unknown, command: string | undefined, screen: Screen): number {
  screen.say(error instanceof InputFault ? error.message : `sluice: ${messageOf(error)}`);
  if (!(error instanceof UsageError)) return BAD_INPUT;
  screen.say(`Try 'sluice ${isCommandName(command) ? `${command} ` : ""}--help'.`);
  return BAD_USAGE;
}
