import { compilePlan } from "../../json/path/plan.ts";
import { copyDocument } from "../../json/rewrite/copy_document.ts";
import type { Arguments } from "../arguments.ts";
import type { PreparedCommand } from "../job.ts";
import { checkUsage, indentOf, rulesOf } from "./copy_options.ts";
import { assignmentsOf, openValues } from "./set_flags.ts";

/** `sluice rewrite`: copies one input, with the changes and the layout that the flags ask for. */
export function prepare(args: Arguments): PreparedCommand {
  const files = args.files();
  const rules = rulesOf(args);
  const assignments = assignmentsOf(args, files[0]!);
  const setPaths = Object.fromEntries(assignments.map(({ path }) => [path, null]));
  checkUsage(() => compilePlan(["$"], rules, { set: setPaths }));
  const indent = indentOf(args);
  return {
    files,
    content: { kind: "json", layoutFlag: indent ? "indent" : undefined },
    async run(job) {
      const { output } = job;
      const set = await openValues(assignments, job, args.text("invalid-text") === "replace");
      await job.read(files[0]!, async ({ source, options, onError }) => {
        const copy = copyDocument(source, { ...options, ...rules, set, indent, onError });
        await copy.writeTo(output.write);
        const wantsWholeLines = indent !== undefined || output.isTerminal;
        if (wantsWholeLines && output.isMidLine) await output.print("\n");
      });
    },
  };
}
