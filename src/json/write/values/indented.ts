import type { Settings } from "../tokens/options.ts";

/** Deeper than this, the brackets around the items could outweigh them. */
const MAX_WRAPPING = 8;

/**
 * Plain `items` as they stand at `depth` of an indented document, from the first's first character
 * to the last's last. At depth 0 there must be just one. They are wrapped in arrays so that
 * `JSON.stringify` indents them, because a pass over its lines costs as much as it does.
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
