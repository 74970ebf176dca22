import {
  choiceOption,
  describe,
  functionOption,
  limitOption,
  switchOption,
} from "../../../bytes/arguments.ts";
import { checkOptions } from "../../../bytes/check_options.ts";
import type { Decoder } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { maxDepthOption } from "../../location.ts";

/** Which input is accepted, and within which limits. By default it is strict RFC 8259. */
export interface InputOptions {
  /** What to do with line and block comments. `"emit"` makes them tokens. Default: `"error"`. */
  comments?: "error" | "skip" | "emit";
  /** Allows a comma before `]` and `}`. */
  trailingCommas?: boolean;
  /** Allows `NaN`, `Infinity` and `-Infinity`, as Python writes them. */
  nonFinite?: boolean;
  /** Allows raw line breaks, tabs and other control characters inside strings. */
  controlCharacters?: boolean;
  /** `"replace"` reads bytes that are not valid text as U+FFFD. Default: `"throw"`. */
  invalidText?: "throw" | "replace";
  /**
   * Allows any number of root values, even zero. With `"lines"`, each line that is not blank is
   * exactly one value. With `"sequence"`, each begins with U+001E, as in RFC 7464.
   */
  multipleValues?: boolean | "lines" | "sequence";
  /**
   * Reads the first object or array inside other text, such as a model's answer, and ignores the
   * rest. `"object"` or `"array"` accepts only that kind. With `multipleValues: "lines"`, it reads
   * the first object or array on each line.
   */
  extract?: boolean | "object" | "array";
  /**
   * `"bigint"` reads each integer outside the safe range as a `bigint`. `"lossless"` reads every
   * number as a `JsonNumber`. Default: `"double"`.
   */
  numbers?: "double" | "bigint" | "lossless";
  /** A `TextDecoder` label for bytes in a legacy code page. UTF-8 and UTF-16 are detected. */
  charset?: string;
  /**
   * Detects gzip and zstd by content and unpacks them. Other input is read as it is. `maxBytes` and
   * `onProgress` count the unpacked bytes. Not for `PartialParser` or `JsonTokenizer`.
   */
  decompress?: boolean;
  /** The most bytes in the whole input. A source that declares a larger size is refused at once. */
  maxBytes?: number;
  /** Called as input is read, with the bytes so far and the source's length if that is known. */
  onProgress?: (bytes: number, total: number | undefined) => void;
  /** The deepest nesting. Default: 1,000. */
  maxDepth?: number;
  /** The most bytes of JSON in one key or value that is held in memory. Default: 256 MiB. */
  maxValueSize?: number;
  /** The most bytes in one number. Default: 10,000. */
  maxNumberLength?: number;
  /** Stops the reader and cancels the source. */
  signal?: AbortSignal | null;
  /** Leaves the source open when reading stops early. Unread bytes stay in a `PipeReader`. */
  preventCancel?: boolean;
}

/** How numbers are built. */
export type NumberMode = NonNullable<InputOptions["numbers"]>;

/** {@link InputOptions}, checked and with every default filled in. */
export interface InputSettings {
  /** The scan's options, as a set of the `ALLOW_`, `EMIT_` and `RECORD_` bits. */
  syntax: number;
  extract: boolean | "object" | "array";
  numbers: NumberMode;
  decoder: Decoder | undefined;
  replacesBadText: boolean;
  maxBytes: number;
  onProgress: InputOptions["onProgress"];
  maxDepth: number;
  maxValueSize: number;
  maxNumberLength: number;
}

const MULTIPLE = [false, true, "lines", "sequence"] as const;
const MULTIPLE_FLAGS = [0, $.ALLOW_MULTIPLE_VALUES, $.RECORD_LINES, $.RECORD_SEQUENCE];

/** The options that every reading call takes. */
const COMMON_OPTIONS = [
  "comments",
  "trailingCommas",
  "nonFinite",
  "controlCharacters",
  "invalidText",
  "multipleValues",
  "extract",
  "numbers",
  "charset",
  "maxBytes",
  "onProgress",
  "maxDepth",
  "maxValueSize",
  "maxNumberLength",
  "signal",
  "preventCancel",
  "converters",
];

/** The options that change each result. */
export const RULE_OPTIONS = ["pick", "omit", "replace"];

/**
 * Returns a function that checks the option names of one reading call. `lists` names the options
 * that the call takes besides the common ones. The function also throws for `pick`, `omit`,
 * `replace`, `where`, `set` or `decompress` if the call does not take that option, since ignoring
 * `omit` could leak a secret.
 */
export function optionChecker(
  ...lists: (string | string[])[]
): (call: string, options: object) => void {
  const own = lists.flat();
  // A typo such as `ommit` is refused even by a call that does not take `omit`.
  const names = [...COMMON_OPTIONS, ...own, "omit", "pick"];
  return (call, options) => {
    checkOptions(options, names);
    const { pick, omit, replace, where, set, decompress } = options as Record<string, unknown>;
    const refuse = (name: string, value: unknown, better: string): void => {
      if (own.includes(name) || (name !== "pick" && isEmpty(value))) return;
      throw new TypeError(`${call} does not take the option ${name}: use ${better}`);
    };
    if (pick) refuse("pick", pick, "parseValue or parseItems");
    if (omit) refuse("omit", omit, "parseValue or parseItems");
    if (replace) refuse("replace", replace, "parseValue or parseItems");
    if (where) refuse("where", where, "parseItems or parseLines");
    if (set) refuse("set", set, "rewriteStream");
    if (decompress) refuse("decompress", decompress, "parsePartial or JsonReader");
  };
}

/** Whether `value` is `[]` or `{}`. An empty `omit` or `replace` does nothing, so it is allowed. */
function isEmpty(value: unknown): boolean {
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.keys(value!).length === 0;
}

/**
 * Copies `options` and applies `changes`. The copy keeps the prototype, because a plain spread
 * would lose inherited options such as `omit`.
 */
export function withOptions<Options extends object>(options: Options, changes: Options): Options {
  return Object.setPrototypeOf({ ...options, ...changes }, Object.getPrototypeOf(options));
}

/** Checks the values of the common options, and fills in their defaults. */
export function toInputSettings(options: InputOptions): InputSettings {
  const comments = choiceOption("comments", options.comments, ["error", "skip", "emit"]);
  const multiple = choiceOption("multipleValues", options.multipleValues, MULTIPLE);
  const extract = choiceOption("extract", options.extract, [false, true, "object", "array"]);
  if (extract && multiple && multiple !== "lines") {
    throw new TypeError('extract can be set together with multipleValues only if that is "lines"');
  }
  const flag = (name: "trailingCommas" | "nonFinite" | "controlCharacters", bit: number): number =>
    switchOption(name, options[name]) ? bit : 0;
  return {
    syntax: (comments === "error" ? 0 : $.ALLOW_COMMENTS) |
      (comments === "emit" ? $.EMIT_COMMENTS : 0) |
      flag("trailingCommas", $.ALLOW_TRAILING_COMMAS) |
      flag("nonFinite", $.ALLOW_NON_FINITE) |
      flag("controlCharacters", $.ALLOW_CONTROL_CHARACTERS) |
      MULTIPLE_FLAGS[MULTIPLE.indexOf(multiple)]!,
    extract,
    numbers: choiceOption("numbers", options.numbers, ["double", "bigint", "lossless"]),
    decoder: toDecoder(options.charset),
    replacesBadText:
      choiceOption("invalidText", options.invalidText, ["throw", "replace"]) === "replace",
    maxBytes: limitOption("maxBytes", options.maxBytes, Infinity),
    onProgress: functionOption("onProgress", options.onProgress),
    maxDepth: maxDepthOption(options.maxDepth),
    maxValueSize: limitOption("maxValueSize", options.maxValueSize, 268435456),
    maxNumberLength: limitOption("maxNumberLength", options.maxNumberLength, 10_000),
  };
}

function toDecoder(charset: string | undefined): Decoder | undefined {
  try {
    return charset === undefined ? undefined : new TextDecoder(charset as "utf-8");
  } catch (cause) {
    throw new RangeError(
      `charset must be a label that this runtime's TextDecoder knows, got ${describe(charset)}`,
      { cause },
    );
  }
}
