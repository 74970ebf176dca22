import type { InputOptions } from "../json/read/input/options.ts";
import type { RecordListener } from "../json/read/input/record_framing.ts";
import type { Arguments } from "./arguments.ts";
import { describeFault } from "./describe_fault.ts";
import { FileError, fileError, InputFault, OutputClosed } from "./failures.ts";
import type { Chunks, Streams } from "./io/descriptors.ts";
import { Input } from "./io/input.ts";
import type { Output } from "./io/output.ts";
import type { Screen } from "./io/screen.ts";
import { readingOptions } from "./reading_options.ts";

const BUFFER_SIZE = 256 * 1024;

/** One input, ready to be read. */
export interface Reading {
  name: string;
  source: Chunks;
  options: InputOptions;
  /** Reports a record that is passed over, if `--skip-bad` is given. */
  onError: RecordListener | undefined;
}

/** What a command does, once its arguments have proved right. */
export interface Task {
  files: string[];
  run(job: Job): Promise<void>;
}

/** One run of a command: its inputs in turn, its output, and whether anything has gone wrong. */
export class Job {
  readonly output: Output;
  hasFailed = false;
  #args: Arguments;
  #streams: Streams;
  #screen: Screen;
  #buffer = new Uint8Array(BUFFER_SIZE);

  constructor(args: Arguments, output: Output, streams: Streams, screen: Screen) {
    this.#args = args;
    this.output = output;
    this.#streams = streams;
    this.#screen = screen;
  }

  /**
   * Gives `file` to `use`. One that can't be opened is reported, and fails the job without ending
   * it. What is wrong with the content is thrown as an {@link InputFault}.
   */
  async read(file: string, use: (reading: Reading) => Promise<void>): Promise<void> {
    const screen = this.#screen;
    const input = await this.#open(file);
    if (!input) return;
    const { name } = input;
    const onError: RecordListener | undefined = this.#args.has("skip-bad")
      ? (error, { line }) => screen.say(describeFault(name, error, line))
      : undefined;
    try {
      const source = await input.content(this.#buffer, (n, total) => screen.progress(n, total));
      await use({ name, source, options: readingOptions(this.#args, file), onError });
    } catch (error) {
      if ([InputFault, FileError, OutputClosed].some((known) => error instanceof known)) {
        throw error;
      }
      throw new InputFault(describeFault(name, error), { cause: error });
    } finally {
      input.close();
    }
  }

  async #open(file: string): Promise<Input | undefined> {
    const { stdin, isTerminal } = this.#streams;
    if (file === "-" && isTerminal(stdin)) {
      this.#screen.stopProgress();
      this.#screen.say("sluice: reading from the terminal; Ctrl-D ends the input");
    }
    try {
      const input = await Input.open(file, stdin);
      if (!this.output.isInto(input.stats)) return input;
      input.close();
      throw fileError("read", input.name, "it is also the output; to replace a file, use -o");
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.hasFailed = true;
      this.#screen.say(`sluice: ${error.message}`);
    }
  }
}
