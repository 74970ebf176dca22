import { choiceOption, describe, functionOption } from "../../../bytes/arguments.ts";
import { checkOptions } from "../../../bytes/check_options.ts";
import { maxDepthOption, type Path } from "../../location.ts";
import { unboxed } from "./boxed.ts";
import { Escaper } from "./escaper.ts";

/** How text is escaped. */
export interface TextOptions {
  /**
   * `"minimal"`, the default, escapes what `JSON.stringify` does. `"html"` also escapes `< > & '`,
   * U+2028 and U+2029, for use inside a `<script>`. `"ascii"` also escapes all that is not ASCII.
   * Pass an object to combine `html` and `ascii`, or to escape each code point for which `also`
   * returns true.
   */
  escape?:
    | "minimal"
    | "html"
    | "ascii"
    | { html?: boolean; ascii?: boolean; also?: (codePoint: number) => boolean };
  /**
   * `"keep"`, the default, writes a lone surrogate as an escape and bad UTF-8 as U+FFFD.
   * `"replace"` writes U+FFFD for both, and `"throw"` refuses both.
   */
  invalidText?: "keep" | "replace" | "throw";
}

/** How JSON is written. By default the bytes equal `JSON.stringify`'s. */
export interface WriteOptions extends TextOptions {
  /** The indent for each level, as in `JSON.stringify`: a number of spaces, or white space. */
  indent?: number | string;
  /** The line break of indented JSON and of JSON Lines. Default: `"\n"`. */
  newline?: "\n" | "\r\n";
  /** Whether a `bigint` or `JsonNumber` is written in quotes. Default: `"bare"`. */
  exactNumbers?: "bare" | "quoted";
  /** As in `JSON.stringify`. For a promise, a replacer function receives the resolved value. */
  replacer?:
    | { replace(this: unknown, key: string, value: unknown): unknown }["replace"]
    | readonly (string | number)[]
    | null;
  /**
   * Allows any number of root values, and ends each with a line break. `"lines"` is JSON Lines, and
   * so refuses `indent`. `"sequence"` is RFC 7464, which also begins each value with U+001E.
   */
  multipleValues?: boolean | "lines" | "sequence";
  /**
   * Called during writing and at the end, with the number of bytes that the output has taken.
   * `total` is the body's `Content-Length`, if that is known. If the callback throws, the writer
   * fails.
   */
  onProgress?: (bytes: number, total: number | undefined) => void;
  /** The deepest nesting. Default: 1,000. */
  maxDepth?: number;
  /** Aborts the writer. */
  signal?: AbortSignal | null;
}

/** An internal option: the `Content-Length` that was announced for the document. */
export const STATED_LENGTH: unique symbol = /* @__PURE__ */ Symbol("statedLength");

/** {@link WriteOptions}, with the option that only Sluice's own functions set. */
export interface InternalOptions extends WriteOptions {
  [STATED_LENGTH]?: number;
}

/** {@link WriteOptions}, checked and with every default filled in. */
export interface Settings {
  escaper: Escaper;
  indent: string;
  newline: string;
  quotesExactNumbers: boolean;
  replacer: ((this: unknown, key: string, value: unknown) => unknown) | undefined;
  /** The only keys to write, when the replacer is a list. */
  keys: string[] | undefined;
  multipleValues: boolean;
  isSequence: boolean;
  onProgress: WriteOptions["onProgress"];
  maxDepth: number;
  statedLength: number | undefined;
  /** The path of the root value in a larger document. See `stringifyAt`. */
  rootPath: Path | undefined;
  signal: AbortSignal | null | undefined;
}

export const TEXT_OPTION_NAMES = ["escape", "invalidText"] as const;

export const WRITE_OPTION_NAMES: readonly (keyof WriteOptions)[] = [
  "escape",
  "exactNumbers",
  "indent",
  "invalidText",
  "maxDepth",
  "multipleValues",
  "newline",
  "onProgress",
  "replacer",
  "signal",
];

const MULTIPLE_VALUES = [false, true, "lines", "sequence"] as const;
const INVALID_TEXT = ["keep", "replace", "throw"] as const;

let defaultEscaper: Escaper | undefined;

/** Checks the options, and returns the escaper for them. */
export function toEscaper({ escape, invalidText }: TextOptions): Escaper {
  if (escape === undefined && invalidText === undefined) {
    return defaultEscaper ??= new Escaper({}, "keep");
  }
  const policy = choiceOption("invalidText", invalidText, INVALID_TEXT);
  if (typeof escape !== "object" || escape === null) {
    const name = choiceOption("escape", escape, ["minimal", "html", "ascii"]);
    return new Escaper({ html: name === "html", ascii: name === "ascii" }, policy);
  }
  checkOptions(escape, ["html", "ascii", "also"]);
  functionOption("escape.also", escape.also);
  return new Escaper(escape, policy);
}

/** The indent of one level. As in `JSON.stringify`, only a number or a string has an effect. */
export function toIndent(option: unknown): string {
  const indent = unboxed(option);
  if (typeof indent === "number") return " ".repeat(Math.min(10, Math.max(0, indent)) || 0);
  if (typeof indent !== "string") return "";
  if (/^[ \t\r\n]*$/.test(indent.slice(0, 10))) return indent.slice(0, 10);
  throw new TypeError(`indent must be a number or white space, got ${describe(indent)}`);
}

function toKeys(list: readonly unknown[]): string[] {
  const isKey = (key: unknown): boolean => ["string", "number"].includes(typeof unboxed(key));
  return [...new Set(list.filter(isKey).map(String))];
}

/** Checks the options and fills in the defaults. `names` lists the options that the call takes. */
export function toSettings(
  options: InternalOptions,
  names: readonly string[] = WRITE_OPTION_NAMES,
): Settings {
  checkOptions(options, names);
  const { replacer } = options;
  const indent = toIndent(options.indent);
  const multipleValues = choiceOption("multipleValues", options.multipleValues, MULTIPLE_VALUES);
  if (multipleValues === "lines" && indent !== "") {
    throw new TypeError(
      'multipleValues "lines" has one value a line: drop indent, or use "sequence"',
    );
  }
  const onProgress = functionOption("onProgress", options.onProgress);
  return {
    escaper: toEscaper(options),
    indent,
    newline: choiceOption("newline", options.newline, ["\n", "\r\n"]),
    quotesExactNumbers:
      choiceOption("exactNumbers", options.exactNumbers, ["bare", "quoted"]) === "quoted",
    replacer: typeof replacer === "function" ? replacer : undefined,
    keys: Array.isArray(replacer) ? toKeys(replacer) : undefined,
    multipleValues: multipleValues !== false,
    isSequence: multipleValues === "sequence",
    onProgress,
    maxDepth: maxDepthOption(options.maxDepth),
    statedLength: options[STATED_LENGTH],
    rootPath: undefined,
    signal: options.signal,
  };
}
