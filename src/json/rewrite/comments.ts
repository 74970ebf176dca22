/**
 * Assigns each comment in a *gap*, the text between two items or members, to one of those two
 * children. A comment after a child, on the same line, belongs to that child. But if both children
 * are on one line, the comments before the comma belong to the first child, and the comments after
 * the comma to the second.
 */
import {
  ASTERISK,
  CARRIAGE_RETURN,
  COMMA,
  LINE_FEED,
  SLASH,
  SPACE,
  TAB,
} from "../../bytes/ascii.ts";

/** Positions in the text between two tokens. */
export interface GapParts {
  /** The position of the comma, or -1 if there is none. */
  comma: number;
  /** Where the part that belongs to the earlier child ends. */
  split: number;
  /** Whether there are comments before `split`. */
  hasComments: boolean;
  /** Whether there is a line break at `split`. */
  hasLineBreak: boolean;
}

/** The comments that follow a child on the same line, saved in case the next child is dropped. */
export interface TrailingComments {
  beforeComma: Uint8Array;
  afterComma: Uint8Array;
  /** The line break that followed them, with the next line's indent. It may be empty. */
  lineBreak: Uint8Array;
}

export function isLineBreak(byte: number | undefined): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}

export function isBlank(byte: number | undefined): boolean {
  return byte === SPACE || byte === TAB;
}

/** Skips the spaces and tabs at `at`, and returns the position after them. */
export function skipBlanks(text: Uint8Array, at: number): number {
  while (isBlank(text[at])) at++;
  return at;
}

/** Splits `gap`, whose syntax must be valid. Set `isLast` if a closing bracket follows the gap. */
export function splitGap(gap: Uint8Array, isLast: boolean): GapParts {
  let comma = -1, lineBreak = -1, firstComment = Infinity, lastEnd = 0;
  for (let at = 0; at < gap.length && (comma < 0 || lineBreak < 0); at++) {
    if (gap[at] === COMMA) lastEnd = (comma = at) + 1;
    else if (gap[at] === SLASH) {
      firstComment = Math.min(firstComment, at);
      lastEnd = commentEnd(gap, at);
      at = lastEnd - 1;
    } else if (lineBreak < 0 && isLineBreak(gap[at])) lineBreak = at;
  }
  const split = lineBreak >= 0 ? lineBreak : isLast ? lastEnd : comma + 1;
  return { comma, split, hasComments: firstComment < split, hasLineBreak: lineBreak >= 0 };
}

/** Returns a copy of the comments in `gap` that belong to the earlier child, if there are any. */
export function trailingCommentsIn(gap: Uint8Array, isLast: boolean): TrailingComments | undefined {
  const { comma, split, hasComments, hasLineBreak } = splitGap(gap, isLast);
  if (!hasComments) return undefined;
  const hasComma = comma >= 0 && comma < split;
  // Choose where to write a comma, in case one is needed later. If the line ends without a comma,
  // choose the start of the gap: at the line's end, the comma could land inside a `//` comment.
  const commaAt = hasComma ? comma : hasLineBreak ? 0 : split;
  const nextLine = split + (gap[split] === CARRIAGE_RETURN && gap[split + 1] === LINE_FEED ? 2 : 1);
  return {
    beforeComma: gap.slice(0, commaAt),
    afterComma: gap.slice(hasComma ? commaAt + 1 : commaAt, split),
    lineBreak: gap.slice(split, hasLineBreak ? skipBlanks(gap, nextLine) : split),
  };
}

function commentEnd(gap: Uint8Array, start: number): number {
  let at = start + 2;
  if (gap[start + 1] === ASTERISK) {
    while (at < gap.length && !(gap[at] === ASTERISK && gap[at + 1] === SLASH)) at++;
    return at + 2;
  }
  while (at < gap.length && !isLineBreak(gap[at])) at++;
  return at;
}
