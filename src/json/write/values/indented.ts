import type { Settings } from "../tokens/options.ts";

/** With more wrapping arrays than this, their text could be longer than the items. */
const MAX_WRAPPING = 8;

/**
 * The text of plain `items` at `depth` of an indented document, with no white space at either end.
 * At depth 0 there must be exactly one item. The items are wrapped in arrays so that `JSON.stringify`
 * does the indenting. Indenting its lines afterwards would double the time.
 */
export function stringifyIndented(items: unknown[], depth: number, settings: Settings): string {
  const { indent, newline } = settings;
  const levels = Math.min(depth, MAX_WRAPPING);
  let wrapped = levels === 0 ? items[0] : items;
  for (let level = 1; level < levels; level++) wrapped = [wrapped];
  const text = JSON.stringify(wrapped, null, indent);
  // Each level has a bracket and a line break at either end, and then the indentation that follows.
  const closing = levels * 2 + indent.length * levels * (levels - 1) / 2;
  const json = text.slice(closing + indent.length * levels, text.length - closing);
  const lineBreak = newline + indent.repeat(depth - levels);
  return lineBreak === "\n" ? json : json.replaceAll("\n", lineBreak);
}
