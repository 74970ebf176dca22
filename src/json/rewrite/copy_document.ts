/**
 * Copies a whole input, for `rewriteStream` and `sluice rewrite`. The bytes flow like this:
 *
 * ```text
 * source → cursor → copyRoots → ValueCopier → Layout → PendingOutput → CopyLoop → chunks
 *                                   └→ NewValueWriter ↗
 * ```
 */
import { NINE, RECORD_SEPARATOR, ZERO } from "../../bytes/ascii.ts";
import { isMarkAt } from "../../bytes/utf8.ts";
import type { ByteSource } from "../../io/types.ts";
import { AT_BUFFER_END, AT_PAUSE, AT_VALUE, Matcher } from "../path/matcher.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status } from "../read/read_loop.ts";
import { CopyLoop } from "./copy_loop.ts";
import { NO_TRUNCATION } from "./layout.ts";
import { type Copy, openCopy } from "./open_copy.ts";
import type { RewriteOptions } from "./options.ts";
import { setOption } from "./set_option.ts";
import { NEW_VALUE_ROLES } from "./value_copier.ts";

const BOM_SIZE = 3;

/** Opens `source`, and returns the loop that copies every root value in it. */
export function copyDocument(source: ByteSource, options: RewriteOptions): CopyLoop {
  const copy = openCopy(source, "$", options, { set: setOption(options.set) });
  const steps = copyRoots(copy, options.multipleValues, canKeepGaps(copy, options));
  return new CopyLoop(copy, () => steps.next().value);
}

/** Whether to copy the gaps (white space and comments) around the root values. */
function canKeepGaps({ context, style }: Copy, options: RewriteOptions): boolean {
  const { multipleValues, extract, onError } = options;
  const maySkipText = extract || (onError && typeof multipleValues === "string");
  // Gaps can't be kept if whole records may be replaced. A dropped record would leave a blank line,
  // and new values could run together: `[1][2]` must not become `12`.
  const mayReplaceRecords = multipleValues &&
    context.plan.root.withRelativePaths.here & NEW_VALUE_ROLES;
  return style.indent === undefined && !maySkipText && !mayReplaceRecords;
}

/**
 * Copies each root value. With `keepsGaps`, the text between the roots is copied too. Otherwise,
 * with `multipleValues`, a line break is written after each root.
 */
function* copyRoots(
  copy: Copy,
  multipleValues: RewriteOptions["multipleValues"],
  keepsGaps: boolean,
): Generator<Status, never> {
  const { context: { cursor, plan }, copier, output } = copy;
  const matcher = new Matcher(cursor, plan.root);
  let gapStart = 0;
  for (;;) {
    const event = output.isFull ? AT_PAUSE : matcher.next();
    if (event === AT_PAUSE) yield PAUSED;
    else if (event === AT_BUFFER_END) {
      if (keepsGaps) gapStart = copyGap(copy, gapStart, cursor.gapEnd);
      yield NEEDS_INPUT;
    } else if (event === AT_VALUE) {
      if (keepsGaps) copyGap(copy, gapStart, cursor.nextOffset);
      // Read `output.length` only if it is needed. The getter flushes the input range that `output`
      // is collecting, which could otherwise cover many records in one copy.
      const rootStart = keepsGaps && multipleValues ? NO_TRUNCATION : output.length;
      // If the root is to be replaced, hold back its output. The new value may be `undefined`, or
      // may look like a complete document before the input has been checked.
      if (matcher.state.withRelativePaths.here & NEW_VALUE_ROLES) output.heldFrom = rootStart;
      if (multipleValues === "sequence" && !keepsGaps) output.direct.byte(RECORD_SEPARATOR);

      copier.begin(matcher);
      for (let status; (status = copier.step()) !== DONE;) yield status;
      gapStart = cursor.consumed;

      if (!multipleValues) endDocument(copy, rootStart);
      else if (!keepsGaps) endRecord(copy, rootStart);
    }
  }
}

/** Copies the gap between two input offsets, and returns the offset to continue from. */
function copyGap({ context: { cursor }, style, output }: Copy, start: number, end: number): number {
  if (end <= start) return start;
  // With the option `escape`, drop byte-order marks. A mark would be escaped as `\ufeff`, which is
  // invalid outside a string.
  const dropsBoms = style.escaper.addsEscapes;
  if (start === 0 && cursor.firstOffset > 0) {
    if (!dropsBoms) output.direct.text("\ufeff");
    start = cursor.firstOffset;
  }
  for (let offset = start; dropsBoms && offset < end; offset++) {
    if (!isMarkAt(cursor.bytes, offset - cursor.base)) continue;
    output.copyInput(start, offset);
    start = offset + BOM_SIZE;
  }
  output.copyInput(start, end);
  return end;
}

function endRecord({ style, copier, output }: Copy, rootStart: number): void {
  if (copier.isDropped) output.truncate(rootStart);
  else output.direct.ascii(style.newline);
  output.heldFrom = Infinity;
}

/** Holds back the document's last byte, so that the output is valid JSON only if the input is. */
function endDocument({ copier, output }: Copy, rootStart: number): void {
  if (copier.isDropped) {
    throw new TypeError("Cannot rewrite: the whole document was replaced with undefined");
  }
  // If the document is a number, hold back all of it: "12" of "123" would look valid.
  const isNumber = output.lastByte >= ZERO && output.lastByte <= NINE;
  output.heldFrom = isNumber ? rootStart : output.length - 1;
}
