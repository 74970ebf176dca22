import { parseArgs } from "node:util";
import { UsageError } from "./failures.ts";
import {
  type CommandName,
  COMMANDS,
  type FlagName,
  FLAGS,
  isCommandName,
  READING_FLAGS,
} from "./flags.ts";

const WHOLE_NUMBER = /^(\d+)$/;
const SIZE = /^(\d+)(?:([KMGT])(?:i?B)?)?$/i;
const PARSER_OPTIONS = Object.fromEntries(
  Object.entries(FLAGS).map(([name, { short, value }]) => [
    name,
    { type: value ? "string" as const : "boolean" as const, ...short && { short } },
  ]),
);

/** One flag on the command line. For `-o x`, `name` is "output" and `rawName` is "-o". */
interface GivenFlag {
  name: string;
  rawName: string;
  /** The whole argument, which may hold several short flags and a value. */
  argument: string;
  value?: string | undefined;
  inlineValue?: boolean | undefined;
}

/** The Levenshtein distance between `a` and `b`. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, length) => length);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let k = 0; k < b.length; k++) {
      next.push(Math.min(next[k]! + 1, row[k + 1]! + 1, row[k]! + (a[i] === b[k] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** Text such as ": did you mean --pick?" to append to a message, or "" if no name is close. */
function suggestion(word: string, known: readonly string[], prefix: string): string {
  const [nearest] = known
    .filter((name) => word.length > 2 && (name.startsWith(word) || distance(word, name) <= 2))
    .sort((a, b) => distance(word, a) - distance(word, b));
  return nearest ? `: did you mean ${prefix}${nearest}?` : "";
}

/** Turns `--color never` into `--color=never`, so that "never" is not read as a file name. */
function joinColorValue(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const isValue = joined.at(-1) === "--color" && FLAGS.color.choices!.includes(arg) &&
      !joined.includes("--");
    joined.push(isValue ? `${joined.pop()}=${arg}` : arg);
  }
  return joined;
}

/** The parsed command line. A flag's value is checked when it is read. */
export class Arguments {
  /** The first argument that is not a flag. `check` verifies that it names a command. */
  readonly command: string | undefined;
  readonly operands: string[];
  #flags: GivenFlag[];

  constructor(args: readonly string[]) {
    const joined = joinColorValue(args);
    // Leave validation to `check`. The errors from `strict: true` differ between runtimes and
    // suggest no fix.
    const { tokens, positionals } = parseArgs({
      args: joined,
      options: PARSER_OPTIONS,
      strict: false,
      tokens: true,
    });
    [this.command, ...this.operands] = positionals;
    this.#flags = tokens.filter((token) => token.kind === "option")
      .map((token) => ({ ...token, argument: joined[token.index]! }));
  }

  /** Checks the command's name, flags and operands, and returns the name. */
  check(): CommandName {
    const { command } = this;
    if (!isCommandName(command)) {
      const names = Object.keys(COMMANDS);
      const list = `the commands are ${names.join(", ")}`;
      if (command === undefined) throw new UsageError(`a command is needed: ${list}`);
      const advice = /^[$.]/.test(command)
        ? ": to print what a path matches, put get before it"
        : suggestion(command, names, "") || `: ${list}`;
      throw new UsageError(`unknown command "${command}"${advice}`);
    }
    for (const flag of this.#flags) checkFlag(command, flag);
    if (COMMANDS[command].operands === "[FILE]" && this.operands.length > 1) {
      throw new UsageError(`${command} takes one file, got ${this.operands.length}`);
    }
    return command;
  }

  /** The operands from index `start` on, or `["-"]`, meaning standard input, if there are none. */
  files(start = 0): string[] {
    return this.operands.length > start ? this.operands.slice(start) : ["-"];
  }

  has(name: FlagName): boolean {
    return this.#flags.some((flag) => flag.name === name);
  }

  /** Throws if more than one of the flags `names` was given. */
  refuseTogether(...names: FlagName[]): void {
    const [first, second] = names.filter((name) => this.has(name));
    if (second) throw new UsageError(`--${first} and --${second} can't be used together`);
  }

  /** Returns whichever of the flags `names` was given. Throws if more than one was. */
  oneOf<Name extends FlagName>(...names: Name[]): Name | undefined {
    this.refuseTogether(...names);
    return names.find((name) => this.has(name));
  }

  /** Each value of a flag that may be repeated. */
  all(name: FlagName): string[] {
    return this.#flags.flatMap((flag) => flag.name === name ? flag.value ?? [] : []);
  }

  /** Each use of the flags `names`, in the order of the command line. */
  inOrder<Name extends FlagName>(...names: Name[]): { name: Name; value: string }[] {
    return this.#flags.filter((flag) => names.includes(flag.name as Name))
      .map(({ name, value = "" }) => ({ name: name as Name, value }));
  }

  /** The flag's value. The last use wins, so a user can override a flag set by a shell alias. */
  text(name: FlagName): string | undefined {
    return this.all(name).at(-1);
  }

  /** The flag's value as an integer. A size may end in K, M, G or T, which are powers of 1,024. */
  number(name: FlagName, min: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const isSize = FLAGS[name].value === "SIZE";
    const [, digits, unit] = (isSize ? SIZE : WHOLE_NUMBER).exec(text) ?? [];
    const number = Number(digits) * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0);
    if (Number.isSafeInteger(number) && number >= min) return number;
    const wanted = isSize ? "a size such as 4096, 64K or 2G" : `a whole number from ${min} up`;
    throw new UsageError(`--${name} takes ${wanted}, got "${text}"`);
  }
}

function checkFlag(command: CommandName, given: GivenFlag): void {
  const { name, rawName, argument, value, inlineValue } = given;
  // Reject a long flag with one dash. `-omit=pin` would mean `-o mit=pin`, and omit nothing.
  const long = argument.slice(1).split("=")[0]!;
  if (Object.hasOwn(FLAGS, long)) {
    throw new UsageError(`unknown option -${long}: did you mean --${long}?`);
  }
  const known: string[] = [...COMMANDS[command].flags, ...Object.keys(READING_FLAGS)];
  if (!known.includes(name)) {
    throw new UsageError(
      Object.hasOwn(FLAGS, name)
        ? `${command} does not take ${rawName}`
        : `unknown option ${rawName}${suggestion(name, known, "--")}`,
    );
  }
  const flag = FLAGS[name as FlagName];
  // In `-o --raw`, `parseArgs` mistakes "--raw" for the value of `-o`.
  const isNextFlag = !inlineValue && /^-[-a-z]/i.test(value ?? "");
  if (flag.value && (!value || isNextFlag)) {
    throw new UsageError(`${rawName} needs a value, as in ${rawName} ${flag.value}`);
  }
  if (value === undefined) return;
  if (flag.choices ? flag.choices.includes(value) : flag.value) return;
  const wanted = flag.choices?.join(" or ") ?? "no value";
  throw new UsageError(`${rawName} takes ${wanted}, got "${value}"`);
}
