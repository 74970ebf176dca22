import type { Settings } from "../tokens/options.ts";

/**
 * The most wrapper arrays that `stringifyIndented` uses. With more, the wrappers' brackets and
 * indents could be longer than the text of the items.
 */
const MAX_WRAPPING = 8;

/**
 * Stringifies plain `items`, indented for `depth`, with no white space at either end.
 * At depth 0 there must be exactly one item.
 *
 * It wraps the items in `depth` arrays so that `JSON.stringify` indents them, and then cuts the
 * wrappers off. Indenting the lines afterwards would double the time, so that is done only for the
 * levels beyond `MAX_WRAPPING`.
 */
export function stringifyIndented(items: unknown[], depth: number, settings: Settings): string {
  const { indent, newline } = settings;
  const levels = Math.min(depth, MAX_WRAPPING);
  let wrapped = levels === 0 ? items[0] : items;
  for (let level = 1; level < levels; level++) wrapped = [wrapped];
  const text = JSON.stringify(wrapped, null, indent);
  // At either end, each wrapper adds a bracket, a line break and an indent.
  const closing = levels * 2 + indent.length * levels * (levels - 1) / 2;
  const json = text.slice(closing + indent.length * levels, text.length - closing);
  const lineBreak = newline + indent.repeat(depth - levels);
  return lineBreak === "\n" ? json : json.replaceAll("\n", lineBreak);
}
