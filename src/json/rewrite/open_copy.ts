import { functionOption } from "../../bytes/arguments.ts";
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import { withOptions } from "../read/input/options.ts";
import type { RecordListener } from "../read/input/record_skipper.ts";
import { openReadContext } from "../read/json_reader.ts";
import type { ReadContext } from "../read/read_context.ts";
import { type RewriteOptions, type Style, toStyle } from "./options.ts";
import { PendingOutput } from "./pending_output.ts";
import { ValueCopier } from "./value_copier.ts";

/** The parts that `copyDocument` and `copyMatches` both work with. */
export interface Copy {
  context: ReadContext;
  style: Style;
  copier: ValueCopier;
  output: PendingOutput;
}

/** Checks the options, opens `source`, and prepares to copy the values that `path` selects. */
export function openCopy(
  source: ByteSource,
  path: string,
  options: RewriteOptions,
  extras: { where?: string; set?: RewriteOptions["set"]; margin?: string },
): Copy {
  const style = toStyle(options, extras.margin);
  const plan = compilePlan([path], options, extras);
  // Treat "emit" as "skip". Comments are copied along with the white space, so they need no tokens.
  const comments = options.comments === "emit" ? "skip" : options.comments;
  const listeners = { onBadRecord: functionOption("onError", options.onError) as RecordListener };
  const context = openReadContext(source, withOptions(options, { comments }), plan, listeners);
  const output = new PendingOutput(context.cursor, style.escaper);
  return { context, style, copier: new ValueCopier(context, output, style), output };
}
