/** Joins the parts that lead from a source to rewritten bytes. */
import { functionOption } from "../../bytes/arguments.ts";
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import { withOptions } from "../read/input/options.ts";
import type { RecordListener } from "../read/input/record_skipper.ts";
import { openReadContext } from "../read/json_reader.ts";
import type { ReadContext } from "../read/read_context.ts";
import { guardNewValues } from "./guard_new_values.ts";
import { DocumentCopy } from "./document_copy.ts";
import { PendingOutput } from "./pending_output.ts";
import { type RewriteOptions, type Style, toStyle } from "./options.ts";
import { CopyLoop } from "./copy_loop.ts";
import { setOption } from "./setter.ts";

/** Opens `source` for copying what `path` selects. */
export function openCopy(
  source: ByteSource,
  path: string,
  options: RewriteOptions,
  extras?: Parameters<typeof compilePlan>[2],
): { context: ReadContext; output: PendingOutput; style: Style } {
  const style = toStyle(options);
  const plan = compilePlan([path], options, extras);
  // Comments are copied as part of the gaps between tokens, so they need no tokens of their own.
  const comments = options.comments === "emit" ? "skip" : options.comments;
  const listeners = { onBadRecord: functionOption("onError", options.onError) as RecordListener };
  const context = openReadContext(source, withOptions(options, { comments }), plan, listeners);
  return { context, output: new PendingOutput(context.cursor, style.escaper), style };
}

/** Opens `source` for copying all of it. */
export function openDocumentCopy(source: ByteSource, options: RewriteOptions): CopyLoop {
  const { multipleValues, extract, onError } = options;
  const { context, output, style } = openCopy(source, "$", options, {
    set: setOption(options.set),
  });
  guardNewValues(context.plan, context.driver);
  const hasTextBetweenRoots = Boolean(extract || (onError && typeof multipleValues === "string"));
  const copy = new DocumentCopy(context, output, style, { multipleValues, hasTextBetweenRoots });
  return new CopyLoop(context.driver, output, copy);
}
