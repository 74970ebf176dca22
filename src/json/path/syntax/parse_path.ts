import type { Expression, Segment, SegmentSelector } from "./ast.ts";
import {
  AFTER_DOT,
  AFTER_OPERAND,
  AFTER_SEGMENT,
  AT_SELECTOR,
  AT_START,
  failExpecting,
} from "./hints.ts";
import { FilterParser } from "./parse_filter.ts";
import { PathCursor } from "./path_cursor.ts";

const NAME = /[A-Za-z_\u0080-\ud7ff\ue000-\u{10ffff}][\w\u0080-\ud7ff\ue000-\u{10ffff}]*/uy;
const SEGMENT_AHEAD = /[ \t\r\n]*(?=[.[])/y;
const DIGITS = /-?\d+/y;

/** Parses a JSONPath (RFC 9535). The only valid form that it refuses is `$` inside a filter. */
export function parsePath(path: string): Segment[] {
  const cursor = new PathCursor(path);
  if (!cursor.take("$")) failExpecting(cursor, '"$", as in "$.items[*]"', AT_START);
  return readToEnd(cursor);
}

/**
 * Parses the path of a rule, such as `omit`. A path with no `$` is relative, and has no dot before
 * its first name: `user.name`, `tags[*].text`, `[0]`, `*`, `..password`.
 */
export function parseRulePath(path: string): { segments: Segment[]; isRelative: boolean } {
  const cursor = new PathCursor(path);
  const isRelative = !cursor.take("$");
  if (!isRelative || cursor.peek(/\[|\.\./y)) return { segments: readToEnd(cursor), isRelative };
  if (cursor.peek(/@?\.|$/y) !== undefined) {
    failExpecting(cursor, 'a name or "$" first, as in "user.name" or "$.user.name"');
  }
  const first = { selectors: [readShorthand(cursor)], isDescendant: false };
  return { segments: [first, ...readToEnd(cursor)], isRelative };
}

/** Parses the option `where`: a filter's expression, without the `[?` and `]`. */
export function parseWhere(text: string): Expression {
  const cursor = new PathCursor(text, "where expression");
  cursor.skipBlanks();
  if (cursor.peek(/[$?[]/y)) failExpecting(cursor, `a test of "@", as in "@.level == 'error'"`);
  const test = new FilterParser(cursor, readSegments).expression();
  if (cursor.at < text.length) failExpecting(cursor, '"&&", "||" or the end', AFTER_OPERAND);
  if (cursor.rootAt !== undefined) cursor.fail('write "@" for the value to test', cursor.rootAt);
  return test;
}

function readToEnd(cursor: PathCursor): Segment[] {
  const segments = readSegments(cursor);
  if (cursor.at < cursor.path.length) failExpecting(cursor, '"." or "["', AFTER_SEGMENT);
  if (cursor.rootAt !== undefined) {
    cursor.fail(
      '"$" inside a filter can\'t be streamed, as it needs the whole document; ' +
        'use "@", or read that value first and write it into the path',
      cursor.rootAt,
    );
  }
  return segments;
}

function readSegments(cursor: PathCursor): Segment[] {
  const segments: Segment[] = [];
  while (cursor.match(SEGMENT_AHEAD) !== undefined) {
    const isDescendant = cursor.take("..");
    if (isDescendant) cursor.countSearch();
    const isBracketed = cursor.take("[");
    if (!isBracketed && !isDescendant) cursor.take(".");
    const selectors = isBracketed ? readBracketed(cursor) : [readShorthand(cursor)];
    segments.push({ selectors, isDescendant });
  }
  return segments;
}

function readShorthand(cursor: PathCursor): SegmentSelector {
  if (cursor.take("*")) return { kind: "wildcard", isBracketed: false };
  const name = cursor.match(NAME) ?? failExpecting(cursor, "a name or *", AFTER_DOT);
  return { kind: "name", name };
}

function readBracketed(cursor: PathCursor): SegmentSelector[] {
  const selectors: SegmentSelector[] = [];
  cursor.skipBlanks();
  do selectors.push(readSelector(cursor)); while (cursor.takeSpaced(","));
  if (cursor.take("]")) return selectors;
  return failExpecting(cursor, '"]"', selectors.at(-1)!.kind === "filter" ? AFTER_OPERAND : []);
}

function readSelector(cursor: PathCursor): SegmentSelector {
  const name = cursor.string();
  if (name !== undefined) return { kind: "name", name };
  if (cursor.take("*")) return { kind: "wildcard", isBracketed: true };
  if (cursor.take("?")) {
    return { kind: "filter", test: new FilterParser(cursor, readSegments).expression() };
  }
  const start = readInteger(cursor);
  if (cursor.takeSpaced(":")) {
    const end = readInteger(cursor);
    const step = cursor.takeSpaced(":") ? readInteger(cursor) : undefined;
    return { kind: "slice", start, end, step: step ?? 1 };
  }
  if (start !== undefined) return { kind: "index", index: start };
  return failExpecting(cursor, "a quoted name, an index, a slice, a filter or *", AT_SELECTOR);
}

function readInteger(cursor: PathCursor): number | undefined {
  const { at } = cursor;
  const digits = cursor.match(DIGITS);
  if (digits === undefined) return undefined;
  if (digits.startsWith("-0")) cursor.fail("an index has no leading zero, and 0 has no sign", at);
  if (/^0./.test(digits)) cursor.fail('expected "]"; an index has no leading zero', at + 1);
  if (!Number.isSafeInteger(Number(digits))) cursor.fail("the index is too large", at);
  return Number(digits);
}
