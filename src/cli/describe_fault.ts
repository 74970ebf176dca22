import { JsonSyntaxError } from "../json/json_syntax_error.ts";
import { placeOfLimit } from "../json/scan/errors/faults.ts";
import { messageOf } from "./failures.ts";

/** Rewrites the advice in the library's errors to name flags instead of options. */
const ADVICE: [RegExp, string][] = [
  [/set multipleValues: true, or "lines"/, "use --multiple-values, or --lines"],
  [/set multipleValues: true/, "use --multiple-values"],
  [/set multipleValues: "(\w+)"/, "use --$1"],
  [/set comments: "skip"/, "use --comments"],
  [/set trailingCommas: true/, "use --trailing-commas"],
  [/set nonFinite: true/, "use --non-finite"],
  [/set extract: true/, "use --extract"],
  [/set controlCharacters: true/, "use --control-characters"],
  [/controlCharacters: true is set/, "--control-characters is given"],
  [/set invalidText: "replace"/, "use --invalid-text replace"],
  [/set charset, such as "([\w-]+)"/, "use --charset, such as $1"],
  [/gzip data, so set decompress: true[^;]*/, "gzip data, so pass it through gunzip"],
  [/set decompress: true/, "pass it through zstd -dc"],
  [
    /read it without multipleValues: "lines"/,
    "read it without --lines and not under a .jsonl name",
  ],
  [/read them with eventsource-parser, [^;]*/, "pass them through sed -n 's/^data: //p'"],
  [/exceeds maxBytes/, "exceeds --max-bytes"],
  [/exceeds maxDepth/, "exceeds --max-depth"],
  [/exceeds maxValueSize/, "exceeds --max-value-size"],
  [/exceeds maxNumberLength/, "exceeds --max-number-length"],
];

function withFlagNames(problem: string): string {
  return ADVICE.reduce((text, [advice, flag]) => text.replace(advice, flag), problem);
}

/**
 * Formats `error` as `file:line:column: message`. If the error has no position of its own, this
 * uses column 1 of `line`, the line on which the bad record starts. If `line` is not given either,
 * the form is `file: message`.
 */
export function describeFault(file: string, error: unknown, line?: number): string {
  const message = messageOf(error);
  if (!(error instanceof JsonSyntaxError)) {
    const text = error instanceof RangeError ? withFlagNames(message) : message;
    const at = placeOfLimit(error) ?? (line === undefined ? undefined : { line, column: 1 });
    return `${file}${at ? `:${at.line}:${at.column}` : ""}: ${text}`;
  }
  // Reword only the text before the position, since the rest quotes the input.
  const place = ` (line ${error.line}, column ${error.column}, `;
  const at = message.indexOf(place);
  const text = at < 0
    ? message
    : `${withFlagNames(message.slice(0, at))} (${message.slice(at + place.length)}`;
  return `${file}:${error.line}:${error.column}: ${text}`;
}
