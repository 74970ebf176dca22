/** The flags that `get` and `rewrite` share. */
import type { Rules } from "../../json/path/plan.ts";
import type { Arguments } from "../arguments.ts";
import { messageOf, UsageError } from "../failures.ts";
import type { FlagName } from "../flags.ts";

const MAX_INDENT = 10;
const PATH_PARTS = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^]/gs;

/** Splits `text` at each `separator` that is outside a path's brackets and quotes. */
export function splitOutsideBrackets(text: string, separator: "," | "="): string[] {
  const parts = [""];
  let depth = 0;
  for (const [token] of text.matchAll(PATH_PARTS)) {
    if (token === "[" || token === "]") depth += token === "[" ? 1 : -1;
    if (token === separator && depth === 0) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts;
}

/** All paths given to a flag: `--pick a,b --pick c` gives `["a", "b", "c"]`. */
export function pathsOf(args: Arguments, name: FlagName): string[] | undefined {
  if (!args.has(name)) return undefined;
  const paths = args.all(name).flatMap((list) => splitOutsideBrackets(list, ","));
  return paths.map((path) => path.trim());
}

/** Calls `compile`, and rethrows an error, such as an invalid path, as a `UsageError`. */
export function checkUsage<Result>(compile: () => Result): Result {
  try {
    return compile();
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

export function rulesOf(args: Arguments): Pick<Rules, "pick" | "omit"> {
  return { pick: pathsOf(args, "pick"), omit: pathsOf(args, "omit") };
}

/** The white space for one level of `--indent`. It is `""` for `--indent 0`. */
export function indentOf(args: Arguments): string | undefined {
  const text = args.text("indent");
  if (text === undefined) return undefined;
  if (text === "tab") return "\t";
  if (/^\d+$/.test(text) && Number(text) <= MAX_INDENT) return " ".repeat(Number(text));
  throw new UsageError(`--indent takes a number from 0 to ${MAX_INDENT}, or tab, got "${text}"`);
}
