/** The flags that `get` and `rewrite` share. */
import { compilePlan, type Rules } from "../../json/path/plan.ts";
import type { Arguments } from "../arguments.ts";
import { messageOf, UsageError } from "../failures.ts";

const MAX_INDENT = 10;
const PATH_PARTS = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^]/gs;

/** Splits a list of paths at the commas outside brackets, where no path has one. */
function splitPaths(list: string): string[] {
  const paths = [""];
  let depth = 0;
  for (const [part] of list.matchAll(PATH_PARTS)) {
    if (part === "[" || part === "]") depth += part === "[" ? 1 : -1;
    if (part === "," && depth === 0) paths.push("");
    else paths[paths.length - 1] += part;
  }
  return paths.map((path) => path.trim());
}

/** `--pick` and `--omit`, checked together with the `path` that they apply to. */
export function rulesOf(args: Arguments, path: string): Rules {
  const pathsOf = (name: "pick" | "omit"): string[] | undefined =>
    args.has(name) ? args.all(name).flatMap(splitPaths) : undefined;
  const rules = { pick: pathsOf("pick"), omit: pathsOf("omit") };
  try {
    compilePlan([path], rules);
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
  return rules;
}

/** One level of `--indent`, which is empty for 0. */
export function indentOf(args: Arguments): string | undefined {
  const text = args.text("indent");
  if (text === undefined) return undefined;
  if (text === "tab") return "\t";
  if (/^\d+$/.test(text) && Number(text) <= MAX_INDENT) return " ".repeat(Number(text));
  throw new UsageError(`--indent takes a number from 0 to ${MAX_INDENT}, or tab, got "${text}"`);
}
