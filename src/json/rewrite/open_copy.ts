/** Puts the line together that leads from a source to rewritten bytes. */
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import type { RecordListener } from "../read/input/record_framing.ts";
import { openReader } from "../read/json_reader.ts";
import type { SelectOptions } from "../read/select.ts";
import type { ReadContext } from "../read/read_context.ts";
import { guardAwaitedValues } from "./awaited_values.ts";
import { DocumentCopy } from "./document_copy.ts";
import { Draft } from "./draft.ts";
import { type RewriteOptions, type Style, toStyle } from "./options.ts";
import { Pump } from "./pump.ts";

/** {@link RewriteOptions}, and a listener that has bad records passed over. */
export type CopyOptions = RewriteOptions & Pick<SelectOptions, "onError">;

/** Opens `source` for copying what `path` selects. */
export function openCopy(
  source: ByteSource,
  path: string,
  options: CopyOptions,
): { reader: ReadContext; draft: Draft; style: Style } {
  const style = toStyle(options);
  const plan = compilePlan([path], options);
  // Comments are copied with the gaps that they stand in.
  const comments = options.comments === "emit" ? "skip" : options.comments;
  const listeners = { onBadRecord: options.onError as RecordListener | undefined };
  const reader = openReader(source, { ...options, comments }, plan, listeners);
  return { reader, draft: new Draft(reader.cursor, style.escaper), style };
}

/** Opens `source` for copying all of it. */
export function openDocumentCopy(source: ByteSource, options: CopyOptions): Pump {
  const { multipleValues, extract, onError } = options;
  const { reader, draft, style } = openCopy(source, "$", options);
  guardAwaitedValues(reader.plan, reader.driver);
  const hasDirtyGaps = Boolean(extract || onError);
  const job = new DocumentCopy(reader, draft, style, { multipleValues, hasDirtyGaps });
  return new Pump(reader.driver, draft, job);
}
