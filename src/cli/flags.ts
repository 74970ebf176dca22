/** The commands and their flags. Both the parser and `--help` are built from these tables. */

export interface Flag {
  help: string;
  short?: string;
  /**
   * The placeholder for the flag's value in the help, such as "PATH". A flag without `value` is a
   * switch.
   */
  value?: string;
  /** The allowed values. For a switch they are optional: `--extract` or `--extract=array`. */
  choices?: readonly string[];
}

export interface Command {
  operands: string;
  summary: string;
  /** The flags that the command takes besides {@link READING_FLAGS}. */
  flags: readonly FlagName[];
  examples: readonly string[];
}

const COMMAND_FLAGS = {
  "where": { value: "EXPR", help: "keep the matches that pass, such as '@.age >= 18'" },
  "pick": { value: "PATH", help: "keep only this; may be repeated, or a list with commas" },
  "omit": { value: "PATH", help: "leave this out; may be repeated, or a list with commas" },
  "set": { value: "PATH=JSON", help: "put this value at PATH; may be repeated" },
  "set-base64": { value: "PATH=FILE", help: "put FILE at PATH, as a string of base64" },
  "set-text": { value: "PATH=FILE", help: "put the text of FILE at PATH, as a string" },
  "indent": { value: "N", help: "lay out with N spaces, or with tab; 0 minifies" },
  "raw": { short: "r", help: "print strings as their text, with no quotes or escapes" },
  "decode": { value: "base64", choices: ["base64"], help: "print the bytes that strings encode" },
  "array": { help: "print the matches as one array" },
  "csv": { value: "COLS", help: "print a CSV table; COLS are paths, with commas" },
  "tsv": { value: "COLS", help: "print a table with tabs between the cells" },
  "paths": { help: "print each match's path and a tab before it" },
  "count": { short: "c", help: "print only the number of matches" },
  "limit": { short: "n", value: "N", help: "stop reading after N matches" },
  "required": { help: "fail if a document lacks the path" },
  "exit-status": { short: "e", help: "exit with 1 if nothing matched" },
  "color": {
    choices: ["auto", "always", "never"],
    help: "colour JSON even in a pipe; or =auto, =never",
  },
  "max-keys": { value: "N", help: "show an object with more distinct keys as .* (256)" },
  "skip-bad": { help: "report each bad record, and go on" },
  "output": { short: "o", value: "FILE", help: "write FILE, once all went well; may be the input" },
} satisfies Record<string, Flag>;

/** The flags of every command. */
export const READING_FLAGS = {
  "lines": { short: "l", help: "one value a line; the default for .jsonl and .ndjson" },
  "sequence": { help: "each value begins with U+001E (RFC 7464)" },
  "multiple-values": { help: "any number of values, laid out in any way" },
  "extract": {
    choices: ["object", "array"],
    help: "the first JSON inside other text; or =object, =array",
  },
  "comments": { help: "allow // and /* */" },
  "trailing-commas": { help: "allow a comma before ] and }" },
  "non-finite": { help: "allow NaN, Infinity and -Infinity" },
  "control-characters": { help: "allow raw line breaks and the like in strings" },
  "invalid-text": {
    value: "replace",
    choices: ["replace", "throw"],
    help: "read bad UTF-8 as U+FFFD",
  },
  "charset": { value: "LABEL", help: "a legacy code page, such as windows-1252" },
  "max-bytes": { value: "SIZE", help: "the most in one JSON input, unpacked, such as 500M" },
  "max-value-size": { value: "SIZE", help: "the most that is held of one value (256M)" },
  "max-depth": { value: "N", help: "the deepest nesting (1000)" },
  "max-number-length": { value: "N", help: "the longest number (10000)" },
  "no-progress": { help: "show no progress on a terminal" },
  "help": { short: "h", help: "show this help" },
  "version": { short: "V", help: "show the version" },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof COMMAND_FLAGS | keyof typeof READING_FLAGS;

export const FLAGS: Record<FlagName, Flag> = { ...COMMAND_FLAGS, ...READING_FLAGS };

export type CommandName = "get" | "rewrite" | "check" | "shape";

export const COMMANDS: Record<CommandName, Command> = {
  get: {
    operands: "PATH [FILE...]",
    summary: "print what a JSONPath matches, a match a line",
    flags: [
      "where",
      "pick",
      "omit",
      "raw",
      "decode",
      "array",
      "csv",
      "tsv",
      "paths",
      "indent",
      "count",
      "limit",
      "required",
      "exit-status",
      "color",
      "skip-bad",
      "output",
    ],
    examples: [
      "sluice get '$.rows[?@.age >= 18]' --pick id,address.city export.json",
      "sluice get '$' --where '@.level == \"error\"' events.jsonl.gz",
      "sluice get '$.rows[*]' --csv id,address.city export.json",
      "sluice get '$.user.name' --raw --limit 10 events.jsonl.gz",
      "sluice get '$.rows[*]' export.json -o rows.jsonl",
      "sluice get '$.image' --decode base64 answer.json -o image.png",
    ],
  },
  rewrite: {
    operands: "[FILE]",
    summary: "remove or set values, minify or indent",
    flags: [
      "pick",
      "omit",
      "set",
      "set-base64",
      "set-text",
      "indent",
      "color",
      "skip-bad",
      "output",
    ],
    examples: [
      "sluice rewrite --omit '$..password' export.json -o export.json",
      "sluice rewrite --set-base64 '$.data=image.png' export.json",
      "sluice rewrite --set '$.version=2' export.json",
      "sluice rewrite --indent 2 < export.json",
    ],
  },
  check: {
    operands: "[FILE...]",
    summary: "print each fault as file:line:column: message",
    flags: [],
    examples: ["sluice check export.json events.jsonl.gz"],
  },
  shape: {
    operands: "[FILE]",
    summary: "print each path, with its types, count and bytes",
    flags: ["max-keys", "skip-bad", "output"],
    examples: ["sluice shape export.json", "sluice shape events.jsonl.gz | cut -f 1"],
  },
};

export function isCommandName(name: string | undefined): name is CommandName {
  return name !== undefined && Object.hasOwn(COMMANDS, name);
}
