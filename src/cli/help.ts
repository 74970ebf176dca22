import { type CommandName, COMMANDS, type FlagName, FLAGS, READING_FLAGS } from "./flags.ts";

const NOTES = `With no FILE, or with -, it reads standard input.
It detects gzip, zstd and UTF-16 by their content.
The exit status is 0, or 1 for bad input, or 2 for bad usage.`;

function section(title: string, lines: readonly string[]): string {
  return [`${title}:`, ...lines].join("\n  ");
}

function flagLine(name: FlagName): string {
  const { short, value, help } = FLAGS[name];
  return `${short ? `-${short}, ` : ""}--${name} ${value ?? ""}`.padEnd(23) + help;
}

function overview(): string[] {
  const commands = Object.entries(COMMANDS);
  return [
    "Query, trim, check and survey JSON of any size, in flat memory.",
    section(
      "Usage",
      commands.map(([name, { operands, summary }]) =>
        `sluice ${name} ${operands}`.padEnd(28) + summary
      ),
    ),
    section("Examples", commands.flatMap(([, { examples }]) => examples.slice(0, 2))),
    NOTES,
    "sluice COMMAND --help lists its options. sluice --version shows the version.",
  ];
}

function details(name: CommandName): string[] {
  const { operands, summary, flags, examples } = COMMANDS[name];
  return [
    section("Usage", [`sluice ${name} [OPTION...] ${operands}`, summary]),
    section("Examples", examples),
    ...flags.length > 0 ? [section("Options", flags.map(flagLine))] : [],
    section("Options of every command", (Object.keys(READING_FLAGS) as FlagName[]).map(flagLine)),
    NOTES,
  ];
}

/** The help for `command`, or an overview of all commands if it is `undefined`. */
export function helpText(command: CommandName | undefined): string {
  return (command ? details(command) : overview()).join("\n\n") + "\n";
}
