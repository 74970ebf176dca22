import type { InputOptions } from "../json/read/input/options.ts";
import type { RecordListener } from "../json/read/input/record_skipper.ts";
import type { Arguments } from "./arguments.ts";
import { describeFault } from "./describe_fault.ts";
import { CommandError, FileError, fileError, InputFault } from "./failures.ts";
import type { Chunks, Streams } from "./io/descriptors.ts";
import { InputFile } from "./io/input.ts";
import type { CommandOutput } from "./io/output.ts";
import type { OutputContent } from "./io/output_format.ts";
import type { Screen } from "./io/screen.ts";
import { readingOptions } from "./reading_options.ts";

/** An open input, with the options for reading it as JSON. */
export interface JsonInput {
  name: string;
  source: Chunks;
  options: InputOptions;
  /** Reports a record that is skipped, if `--skip-bad` is given. */
  onError: RecordListener | undefined;
}

/** A command whose arguments have been checked, ready to run. */
export interface PreparedCommand {
  /** The inputs that are read as JSON. */
  files: string[];
  content: OutputContent;
  run(job: Job): Promise<void>;
}

/** One run of a command. It opens the inputs, holds the output, and records any failure. */
export class Job {
  readonly output: CommandOutput;
  hasFailed = false;
  #args: Arguments;
  #streams: Streams;
  #screen: Screen;
  #opened = new Set<InputFile>();

  constructor(args: Arguments, output: CommandOutput, streams: Streams, screen: Screen) {
    this.#args = args;
    this.output = output;
    this.#streams = streams;
    this.#screen = screen;
  }

  /**
   * Opens `file` and calls `use` with it. A file that can't be opened is reported and makes the
   * command fail, but later files are still read. Bad content throws an {@link InputFault}.
   */
  async read(file: string, use: (input: JsonInput) => Promise<void>): Promise<void> {
    const screen = this.#screen;
    const input = await this.open(file).catch((error) => {
      if (!(error instanceof FileError)) throw error;
      this.hasFailed = true;
      screen.say(`sluice: ${error.message}`);
    });
    if (!input) return;
    const { name } = input;
    const onError: RecordListener | undefined = this.#args.has("skip-bad")
      ? (error, { line }) => screen.say(describeFault(name, error, line))
      : undefined;
    try {
      const source = input.chunks((bytes, total) => screen.progress(bytes, total));
      await use({ name, source, options: readingOptions(this.#args, file), onError });
    } catch (error) {
      if (error instanceof CommandError) throw error;
      throw new InputFault(describeFault(name, error), { cause: error });
    } finally {
      this.#opened.delete(input);
      input.close();
    }
  }

  /** Opens `file`, or standard input for `-`. It stays open until `close`. */
  async open(file: string): Promise<InputFile> {
    const { stdin, isTerminal } = this.#streams;
    if (file === "-" && isTerminal(stdin)) {
      this.#screen.stopProgress();
      this.#screen.say("sluice: reading from the terminal; Ctrl-D ends the input");
    }
    const input = await InputFile.open(file, stdin);
    this.#opened.add(input);
    if (!this.output.writesTo(input.stats)) return input;
    throw fileError("read", input.name, "it is also the output; to replace a file, use -o");
  }

  close(): void {
    for (const input of this.#opened) input.close();
    this.output.close();
  }
}
