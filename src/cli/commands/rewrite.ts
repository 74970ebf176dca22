import { copyDocument } from "../../json/rewrite/copy_matches.ts";
import type { Arguments } from "../arguments.ts";
import type { Task } from "../job.ts";
import { indentOf, rulesOf } from "./copy_options.ts";

/** `sluice rewrite`: copies one input, by the rules and in the layout that are asked for. */
export function prepare(args: Arguments): Task {
  const files = args.files();
  const rules = rulesOf(args, "$");
  const margin = indentOf(args);
  const indent = margin === "" ? 0 : margin;
  return {
    files,
    run: (job) =>
      job.read(files[0]!, async ({ source, options, onError }) => {
        const { output } = job;
        await copyDocument(source, { ...options, ...rules, indent, onError }, output.write);
        const wantsWholeLines = indent !== undefined || output.isTerminal;
        if (wantsWholeLines && output.isInLine) await output.print("\n");
      }),
  };
}
