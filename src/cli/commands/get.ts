import { LINE_FEED } from "../../bytes/ascii.ts";
import { encoder } from "../../bytes/utf8.ts";
import { copyMatches, type CopyOptions, type Write } from "../../json/rewrite/copy_matches.ts";
import type { Arguments } from "../arguments.ts";
import { describeFault } from "../describe_fault.ts";
import { InputFault, UsageError } from "../failures.ts";
import type { Reading, Task } from "../job.ts";
import { indentOf, rulesOf } from "./copy_options.ts";

const FILE_NAME = /^[^$].*\.(?:\w*json\w?|har|gz)$/i;

/** What each way to print asks of the copy. */
const FORMS: Record<"lines" | "raw" | "decode" | "array" | "count", CopyOptions> = {
  lines: { after: "\n" },
  raw: { strings: "text", after: "\n" },
  decode: { strings: "base64" },
  array: { first: "[\n", between: ",\n" },
  count: { isCounting: true },
};

function pathOf({ operands: [path] }: Arguments): string {
  const example = "as in sluice get '$.rows[*]' export.json";
  if (path === undefined) throw new UsageError(`get needs a path, ${example}`);
  if (FILE_NAME.test(path)) throw new UsageError(`the path comes before the file, ${example}`);
  return path;
}

/** Moves each line but the first in by `indent`. */
function indented(write: Write, indent: string): Write {
  const margin = encoder.encode(indent);
  let buffer = new Uint8Array(0);
  return (bytes) => {
    const most = bytes.length * (1 + margin.length);
    if (buffer.length < most) buffer = new Uint8Array(most);
    let at = 0;
    for (let i = 0; i < bytes.length; i++) {
      if ((buffer[at++] = bytes[i]!) !== LINE_FEED) continue;
      for (let k = 0; k < margin.length; k++) buffer[at++] = margin[k]!;
    }
    return write(buffer.subarray(0, at));
  };
}

/** Only a listener is told the line of a record that lacks a required path. */
function failOnLine({ name }: Reading): Reading["onError"] {
  return (error, { line }) => {
    throw new InputFault(describeFault(name, error, line), { cause: error });
  };
}

/** `sluice get`: prints what a path matches in each file. */
export function prepare(args: Arguments): Task {
  const path = pathOf(args);
  const files = args.files(1);
  const form = args.oneOf("raw", "decode", "array", "count") ?? "lines";
  const indent = indentOf(args);
  const limit = args.number("limit", 0) ?? Infinity;
  const copying: CopyOptions = {
    ...rulesOf(args, path),
    ...FORMS[form],
    indent: indent || 0,
    required: args.has("required"),
  };
  return {
    files,
    async run(job) {
      const { output } = job;
      const write = form === "array" && indent ? indented(output.write, indent) : output.write;
      let count = 0;
      for (const file of files) {
        if (count === limit) break;
        await job.read(file, async (reading) => {
          const { source, options } = reading;
          const onError = reading.onError ?? (copying.required ? failOnLine(reading) : undefined);
          const first = count > 0 ? copying.between : copying.first;
          const all = { ...options, ...copying, onError, first, limit: limit - count };
          count += await copyMatches(source, path, all, write);
        });
      }
      // A result that lacks a file must not look whole.
      if (job.hasFailed) return;
      if (form === "count") await output.print(`${count}\n`);
      if (form === "array") await output.print(count > 0 ? "\n]\n" : "[]\n");
    },
  };
}
