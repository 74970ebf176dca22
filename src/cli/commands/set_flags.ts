/** `--set`, `--set-base64` and `--set-text`. */
import { localFile } from "../../io/files/local_file.ts";
import { parseValue } from "../../json/read/parse_value.ts";
import { asBase64, asText } from "../../json/write/as_functions.ts";
import type { Arguments } from "../arguments.ts";
import { fileError, UsageError } from "../failures.ts";
import type { Chunks } from "../io/descriptors.ts";
import type { Job } from "../job.ts";
import { splitOutsideBrackets } from "./copy_options.ts";

/** One `PATH=VALUE` argument. `value` is JSON for `--set`, and a file name for the other flags. */
export interface Assignment {
  flag: "set" | "set-base64" | "set-text";
  path: string;
  value: string;
}

/** Parses `--set`, `--set-base64` and `--set-text`. `input` is the JSON file's name, or `-`. */
export function assignmentsOf(args: Arguments, input: string): Assignment[] {
  const assignments = args.inOrder("set", "set-base64", "set-text").map(({ name, value: text }) => {
    const [path] = splitOutsideBrackets(text, "=") as [string];
    const value = text.slice(path.length + 1);
    if (value === "") {
      const example = name === "set" ? "'$.version=2'" : "'$.data=scan.pdf'";
      throw new UsageError(`--${name} needs a path, "=" and a value, as in --${name} ${example}`);
    }
    if (name === "set") checkJson(path, value);
    return { flag: name, path: path.trim(), value };
  });
  const files = assignments.filter(({ flag }) => flag !== "set").map(({ value }) => value);
  if ([input, ...files].filter((file) => file === "-" || file === "/dev/stdin").length > 1) {
    throw new UsageError("standard input can be read only once: name a file for the JSON");
  }
  return assignments;
}

function checkJson(path: string, json: string): void {
  try {
    JSON.parse(json);
  } catch {
    const quoted = `'${path}=${JSON.stringify(json)}'`;
    throw new UsageError(`--set takes JSON after "=", got ${json}: for a string, write ${quoted}`);
  }
}

/**
 * Opens the files that `assignments` name, and returns the library's `set` option, which maps each
 * path to its new value. If a path is given twice, the last value wins.
 */
export async function openValues(
  assignments: Assignment[],
  job: Job,
  replacesBadText: boolean,
): Promise<Record<string, unknown>> {
  async function openValue({ flag, value }: Assignment): Promise<unknown> {
    if (flag === "set") return await parseValue(value, { numbers: "lossless" });
    const input = await job.open(value);
    // The path may match several times. A regular file that was opened by name is read again for
    // each match. A pipe or standard input can be read only once, so a second match is an error.
    const file = input.stats.isFile() && input.isNamed ? localFile(value) : undefined;
    if (flag === "set-base64") return asBase64(file ?? input.chunks());
    const decode = (chunks: Chunks): AsyncIterable<string> =>
      decodeUtf8(chunks, input.name, replacesBadText);
    return asText(file ? () => decode(file.readable) : decode(input.chunks()));
  }

  const values = new Map<string, unknown>();
  for (const assignment of assignments) {
    // `set` applies its paths in key order, so a repeated path must move to the end.
    values.delete(assignment.path);
    values.set(assignment.path, await openValue(assignment));
  }
  return Object.fromEntries(values);
}

/**
 * Decodes `chunks`, and throws on invalid UTF-8 unless `replacesBadText` is set. The bytes can't go
 * straight to `asText`, which always replaces invalid UTF-8.
 */
async function* decodeUtf8(
  chunks: Chunks,
  name: string,
  replacesBadText: boolean,
): AsyncIterable<string> {
  const decoder = new TextDecoder("utf-8", { fatal: !replacesBadText, ignoreBOM: true });
  function decode(chunk?: Uint8Array): string {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw fileError("read", name, "it is not UTF-8: use --set-base64, or --invalid-text replace");
    }
  }
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}
