import type { InputOptions } from "../json/read/input/options.ts";
import type { Arguments } from "./arguments.ts";
import { UsageError } from "./failures.ts";
import { isLinesName } from "./file_names.ts";

function charsetOf(args: Arguments): string | undefined {
  const label = args.text("charset");
  try {
    if (label !== undefined) new TextDecoder(label);
    return label;
  } catch {
    throw new UsageError(`--charset takes a label such as windows-1252, got "${label}"`);
  }
}

/** Whether the input is split into records, so that a bad record can be skipped. */
export function hasRecords({ multipleValues }: InputOptions): boolean {
  return typeof multipleValues === "string";
}

/** The options for reading `file`, from the flags and the file's extension. */
export function readingOptions(args: Arguments, file: string): InputOptions {
  const extract = args.has("extract");
  args.refuseTogether("sequence", "multiple-values", "extract");
  // `--extract` without `--lines` reads one value, even from a `.jsonl` file.
  const form = args.oneOf("lines", "sequence", "multiple-values") ??
    (isLinesName(file) && !extract ? "lines" : undefined);
  const options: InputOptions = {
    multipleValues: form === "lines" || form === "sequence" ? form : form === "multiple-values",
    decompress: true,
    extract: extract && (args.text("extract") as InputOptions["extract"] ?? true),
    comments: args.has("comments") ? "skip" : "error",
    trailingCommas: args.has("trailing-commas"),
    nonFinite: args.has("non-finite"),
    controlCharacters: args.has("control-characters"),
    invalidText: args.text("invalid-text") as InputOptions["invalidText"],
    charset: charsetOf(args),
    maxBytes: args.number("max-bytes", 1),
    maxValueSize: args.number("max-value-size", 1),
    maxDepth: args.number("max-depth", 1),
    maxNumberLength: args.number("max-number-length", 1),
  };
  if (args.has("skip-bad") && !hasRecords(options)) {
    // Don't let `--skip-bad` imply `--lines`: every line of an indented document would be skipped.
    throw new UsageError("--skip-bad passes over records, so it needs --lines or --sequence");
  }
  return options;
}
