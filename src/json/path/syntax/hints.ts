/**
 * Advice for people who write a path in the style of jq, JavaScript or older JSONPath. Each list is
 * named after the place where parsing failed.
 */
import type { PathCursor } from "./path_cursor.ts";

/**
 * Sticky patterns, each with its advice. The first pattern that matches is used, and the matched
 * text replaces `%` in the advice.
 */
export type Hints = [pattern: RegExp, advice: string][];

const LENGTH = "write length(@.a) in a filter, and [-1] for the last item";
const QUOTE_NAME = "write an odd name in brackets, as in ['a-b']";

export const AT_START: Hints = [
  [/\.?$/y, 'the whole document is "$"'],
  [/\.\[\]/y, 'write .[] as "$[*]"'],
  [/\//y, 'write the pointer /a/0 as "$.a[0]"'],
  [/\.?(?=\[)|(?=\.)/y, 'put "$" first, as in "$.a" or "$[0]"'],
  [/(?=[a-z_])/iy, 'put "$." first'],
];

export const AFTER_DOT: Hints = [
  [/(?:0|[1-9]\d*|-[1-9]\d*)(?![\w-])/y, "write an index as [%], or an object's key as ['%']"],
  [/\[/y, 'write no "." before "["'],
  [/['"]/y, "write a quoted name in brackets, as in ['a b']"],
  [/[\w$@#-]+/y, "write this name as ['%']"],
  [/[^.]/y, QUOTE_NAME],
];

export const AFTER_SEGMENT: Hints = [
  [/\s+$/y, "a path can't end in a blank"],
  [/(?<=length)\(|\s*\|\s*length/y, LENGTH],
  [/\s*\|/y, "there are no pipes: write .a[] | select(.b > 1) | .c as $.a[?@.b > 1].c"],
  [/\?/y, 'what is missing is passed over with no "?", and a filter is written [?@.a]'],
  [/,/y, "write several names as ['a','b']"],
  [/(?<=^\$)\w+/y, "write $.%, or $['$%'] if the $ is part of the name"],
  [/[^]/y, QUOTE_NAME],
];

export const AT_SELECTOR: Hints = [
  [/(?<=\[\s*)\]/y, "write [*] for every item"],
  [/\]/y, 'a "," must have a selector after it'],
  [/\(/y, "there are no scripts: write [-1] for the last item, and [?…] for a filter"],
  [/[@!]/y, 'a filter begins with "?", as in [?@.a > 1]'],
  [/[a-z_][\w-]*/iy, "write the name as '%'"],
];

export const AT_OPERAND: Hints = [
  [/(?:true|false|null|none|nil|undefined)\b/iy, "the constants are true, false and null"],
  [/not\b/iy, 'write "not" as "!"'],
  [/\.\d|[+-]/y, "write a number as in JSON"],
  [/\./y, 'put "@" first, as in @.a'],
  [/\//y, "write a pattern as a string, as in search(@.a, 'b.*')"],
  [/[[{]/y, "arrays and objects can't be written out: compare their parts"],
  [/[a-z_]\w*/iy, "write a member as @.%, or a string as '%'"],
];

export const AFTER_OPERAND: Hints = [
  [/===|=(?![=~])/y, 'write "%" as "=="'],
  [/!==|<>/y, 'write "%" as "!="'],
  [/=~|(?:contains|like)\b/iy, "write search(@.a, 'b.*'), or match() for the whole string"],
  [/and\b|&/iy, 'write "%" as "&&"'],
  [/or\b|\|/iy, 'write "%" as "||"'],
  [/n?in\b/iy, "write @.a == 1 || @.a == 2"],
  [/[=!]=|[<>]/y, "only two plain values are compared: write !(@.a == 1), or 1 < @.a && @.a < 9"],
  [/(?<=\.(?:length|size))(?:\(|\s*-)/y, LENGTH],
  [/\(/y, "there are no methods: call length, count, value, match or search, as in length(@.a)"],
  [/(?<=\w)-[a-z_]/iy, QUOTE_NAME],
  [/(?<=@)\w+/y, "write @.%"],
  [/[-+*/%]/y, "a filter has no arithmetic"],
];

/** Throws an error that says what was `wanted`, with the first hint that matches the text here. */
export function failExpecting(cursor: PathCursor, wanted: string, hints: Hints = []): never {
  for (const [pattern, advice] of hints) {
    const found = cursor.peek(pattern);
    if (found !== undefined) cursor.fail(`expected ${wanted}; ${advice.split("%").join(found)}`);
  }
  return cursor.fail(`expected ${wanted}`);
}
