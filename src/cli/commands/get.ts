import { compilePlan } from "../../json/path/plan.ts";
import {
  copyMatches,
  type CopyOptions,
  UnusableRulesError,
} from "../../json/rewrite/copy_matches.ts";
import type { Arguments } from "../arguments.ts";
import { describeFault } from "../describe_fault.ts";
import { InputFault, UsageError } from "../failures.ts";
import type { JsonInput, PreparedCommand } from "../job.ts";
import { printable } from "../printable.ts";
import { checkUsage, indentOf, pathsOf, rulesOf } from "./copy_options.ts";
import { normalizedPath } from "./normalized_path.ts";
import { makeTable, type Table } from "./table_rows.ts";

const FILE_NAME = /^[^$].*\.(?:\w*json\w?|har|gz|zst)$/i;
/** The control characters, except for those that separate cells and rows. */
const CONTROLS = /(?![\t\n])\p{Cc}/gu;

/**
 * The ways to print matches. Each is chosen by the flag of the same name, except for "lines", which
 * is the default.
 */
type Form = "lines" | "raw" | "decode" | "array" | "count" | "csv" | "tsv";

/** Chooses the output form. Throws if a flag is given that this form would ignore. */
function formOf(args: Arguments): Form {
  args.refuseTogether("decode", "array", "count", "csv", "tsv", "paths");
  const table = args.oneOf("csv", "tsv");
  if (!table) return args.oneOf("raw", "decode", "array", "count") ?? "lines";
  for (const flag of ["pick", "omit", "indent"] as const) args.refuseTogether(table, flag);
  return table;
}

/** The options that make `copyMatches` print in `form`. */
function copyOptionsOf(form: Form, indent: string): CopyOptions {
  if (form === "array") return { first: `[\n${indent}`, between: `,\n${indent}`, margin: indent };
  if (form === "decode") return { strings: "base64" };
  if (form === "count") return { isCounting: true };
  return { strings: form === "raw" ? "text" : "json", after: "\n" };
}

/** Joins all `--where` filters into one expression: a match must pass every filter. */
function whereOf(args: Arguments): string | undefined {
  const filters = args.all("where");
  for (const where of filters) checkUsage(() => compilePlan(["$"], {}, { where }));
  return filters.length > 1 ? filters.map((filter) => `(${filter})`).join(" && ") : filters[0];
}

function tableOf(args: Arguments, path: string): Table | undefined {
  const format = args.oneOf("csv", "tsv");
  return format &&
    checkUsage(() => makeTable(format, path, pathsOf(args, format)!, args.has("raw")));
}

/** Wraps `row` to escape control characters, which a terminal would interpret. */
function forTerminal({ row }: Table): Table["row"] {
  return (nodes, match) => row(nodes, match).replace(CONTROLS, printable);
}

function pathOf({ operands: [path] }: Arguments): string {
  const example = "as in sluice get '$.rows[*]' export.json";
  if (path === undefined) throw new UsageError(`get needs a path, ${example}`);
  if (FILE_NAME.test(path)) throw new UsageError(`the path comes before the file, ${example}`);
  return path;
}

/**
 * Makes an `onError` that stops at the first bad record, and reports the record's line number.
 * `--required` needs this, because the error for a missing path does not carry a line number.
 */
function failOnLine({ name }: JsonInput): JsonInput["onError"] {
  return (error, { line }) => {
    throw new InputFault(describeFault(name, error, line), { cause: error });
  };
}

/**
 * Rethrows an `UnusableRulesError` as a `UsageError`. `prepare` can't check for this in advance,
 * because `--pick` and `--omit` conflict with `--decode` only if a match is an array.
 */
function asUsageError(cause: unknown): never {
  throw cause instanceof UnusableRulesError ? new UsageError(cause.message, { cause }) : cause;
}

/** `sluice get`: prints what a path matches in each file. */
export function prepare(args: Arguments): PreparedCommand {
  const path = pathOf(args);
  const files = args.files(1);
  const form = formOf(args);
  const indent = indentOf(args) ?? "";
  const limit = args.number("limit", 0) ?? Infinity;
  const rules = { ...rulesOf(args), where: whereOf(args) };
  checkUsage(() => compilePlan([path], rules, { where: rules.where }));
  const table = tableOf(args, path);
  const forAll: CopyOptions = {
    ...rules,
    ...copyOptionsOf(form, indent),
    indent,
    required: args.has("required"),
    label: args.has("paths") ? (path) => `${normalizedPath(path)}\t` : undefined,
  };
  const layoutFlag = args.oneOf("array", "csv", "tsv", "paths") ?? (indent ? "indent" : undefined);
  const kind = form === "lines" || form === "array" ? "json" : form === "decode" ? "bytes" : "text";
  return {
    files,
    content: { kind, layoutFlag },
    async run(job) {
      const { output } = job;
      const format = table && output.isTerminal && !args.has("raw")
        ? forTerminal(table)
        : table?.row;
      let count = 0;
      if (table) await output.print(`${table.heading}\n`);
      for (const file of files) {
        if (count === limit) break;
        await job.read(file, async (input) => {
          const { source, options } = input;
          const onError = input.onError ?? (forAll.required ? failOnLine(input) : undefined);
          // `--array` makes one array of the matches in all files.
          const first = count > 0 ? forAll.between : forAll.first;
          const forFile = { ...options, ...forAll, format, onError, first, limit: limit - count };
          count += await copyMatches(source, path, forFile, output.write).catch(asUsageError);
        });
      }
      // If a file could not be read, print no count and leave the array unclosed.
      if (job.hasFailed) return;
      if (form === "count") await output.print(`${count}\n`);
      if (form === "array") await output.print(count > 0 ? "\n]\n" : "[]\n");
      if (count === 0 && args.has("exit-status")) job.hasFailed = true;
    },
  };
}
