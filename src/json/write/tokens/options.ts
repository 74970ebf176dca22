import { choiceOption, describe } from "../../../bytes/arguments.ts";
import { maxDepthOption } from "../../location.ts";
import { Escaper } from "./escaper.ts";

/** How text is escaped. */
export interface TextOptions {
  /**
   * `"minimal"`, the default, escapes what `JSON.stringify` does. `"html"` also escapes
   * `< > & '`, U+2028 and U+2029, for use inside a `<script>`. `"ascii"` also escapes all that is
   * not ASCII. An object combines them, and its `also` adds any code point.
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
  /** Spaces, or white space, for each level, as in `JSON.stringify`. */
  indent?: number | string;
  /** The line break of indented JSON and of JSON Lines. Default: `"\n"`. */
  newline?: "\n" | "\r\n";
  /** Whether a `bigint` or `JsonNumber` is written in quotes. Default: `"bare"`. */
  exactNumbers?: "bare" | "quoted";
  /** As in `JSON.stringify`. A function sees what a promise resolved to. */
  replacer?:
    | { replace(this: unknown, key: string, value: unknown): unknown }["replace"]
    | readonly (string | number)[]
    | null;
  /** Takes any number of root values and ends each with a line break: JSON Lines. */
  multipleValues?: boolean;
  /** The deepest nesting. Default: 1,000. */
  maxDepth?: number;
  /** Aborts the writer. */
  signal?: AbortSignal | null;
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
  maxDepth: number;
}

const INVALID_TEXT = ["keep", "replace", "throw"] as const;

let defaultEscaper: Escaper | undefined;

/** Checks the options for text. */
export function toEscaper({ escape, invalidText }: TextOptions): Escaper {
  if (escape === undefined && invalidText === undefined) {
    return defaultEscaper ??= new Escaper({}, "keep");
  }
  const policy = choiceOption("invalidText", invalidText, INVALID_TEXT);
  if (typeof escape !== "object" || escape === null) {
    const name = choiceOption("escape", escape, ["minimal", "html", "ascii"]);
    return new Escaper({ html: name === "html", ascii: name === "ascii" }, policy);
  }
  if (escape.also !== undefined && typeof escape.also !== "function") {
    throw new TypeError(`escape.also must be a function, got ${describe(escape.also)}`);
  }
  return new Escaper(escape, policy);
}

/** Checks `indent`, and gives the white space of one level. */
export function toIndent(indent: unknown): string {
  if (indent === undefined || indent === null) return "";
  if (typeof indent === "number") return " ".repeat(Math.min(10, Math.max(0, indent)) || 0);
  if (typeof indent === "string" && /^[ \t\r\n]*$/.test(indent)) return indent.slice(0, 10);
  throw new TypeError(`indent must be a number or white space, got ${describe(indent)}`);
}

function toKeys(replacer: unknown): string[] | undefined {
  if (replacer === undefined || replacer === null || typeof replacer === "function") return;
  if (!Array.isArray(replacer)) {
    throw new TypeError(`replacer must be a function or an array, got ${describe(replacer)}`);
  }
  const isKey = (key: unknown): boolean =>
    Object(key) instanceof String || Object(key) instanceof Number;
  return [...new Set(replacer.filter(isKey).map(String))];
}

/** Checks the options. */
export function toSettings(options: WriteOptions = {}): Settings {
  const { replacer } = options;
  return {
    escaper: toEscaper(options),
    indent: toIndent(options.indent),
    newline: choiceOption("newline", options.newline, ["\n", "\r\n"]),
    quotesExactNumbers:
      choiceOption("exactNumbers", options.exactNumbers, ["bare", "quoted"]) === "quoted",
    replacer: typeof replacer === "function" ? replacer : undefined,
    keys: toKeys(replacer),
    multipleValues: choiceOption("multipleValues", options.multipleValues, [false, true]),
    maxDepth: maxDepthOption(options.maxDepth),
  };
}
