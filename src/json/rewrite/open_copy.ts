/** Joins the parts that lead from a source to rewritten bytes. */
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import type { RecordListener } from "../read/input/record_framing.ts";
import { openReader } from "../read/json_reader.ts";
import type { SelectOptions } from "../read/select.ts";
import type { ReadContext } from "../read/read_context.ts";
import { guardAwaitedValues } from "./awaited_values.ts";
import { DocumentCopy } from "./document_copy.ts";
import { PendingOutput } from "./pending_output.ts";
import { type RewriteOptions, type Style, toStyle } from "./options.ts";
import { CopyLoop } from "./copy_loop.ts";

/** {@link RewriteOptions}, and a listener that makes bad records be skipped. */
export type CopyOptions = RewriteOptions & Pick<SelectOptions, "onError">;

/** Opens `source` for copying what `path` selects. */
export function openCopy(
  source: ByteSource,
  path: string,
  options: CopyOptions,
  extras?: Parameters<typeof compilePlan>[2],
): { context: ReadContext; output: PendingOutput; style: Style } {
  const style = toStyle(options);
  const plan = compilePlan([path], options, extras);
  // Comments are copied with the gaps that they stand in.
  const comments = options.comments === "emit" ? "skip" : options.comments;
  const listeners = { onBadRecord: options.onError as RecordListener | undefined };
  const context = openReader(source, { ...options, comments }, plan, listeners);
  return { context, output: new PendingOutput(context.cursor, style.escaper), style };
}

/** Opens `source` for copying all of it. */
export function openDocumentCopy(source: ByteSource, options: CopyOptions): CopyLoop {
  const { multipleValues, extract, onError } = options;
  const { context, output, style } = openCopy(source, "$", options);
  guardAwaitedValues(context.plan, context.driver);
  const hasDirtyGaps = Boolean(extract || onError);
  const copy = new DocumentCopy(context, output, style, { multipleValues, hasDirtyGaps });
  return new CopyLoop(context.driver, output, copy);
}
