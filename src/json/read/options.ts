import { choiceOption, describe, limitOption } from "../../bytes/arguments.ts";
import type { Decoder } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import { maxDepthOption } from "../location.ts";
import { TokenWindow } from "../token_window.ts";
import { Intake, type RawSupply } from "./intake.ts";
import type { JsonReader } from "./json_reader.ts";

/** Where a converter's value stands. */
export interface ConverterContext {
  /** The keys and indexes from the root. */
  path: (string | number)[];
  /** The object or array that will hold the result, with its members so far, if one is being built. */
  parent: Record<string | number, unknown> | undefined;
}

/** Consumes exactly one value from `reader`. What it returns or resolves to stands in its place. */
export type Converter = (reader: JsonReader, at: ConverterContext) => unknown;

/** How JSON is read. By default it is strict RFC 8259, and values equal `JSON.parse`'s. */
export interface ReadOptions {
  /** What to do with line and block comments. `"emit"` makes them tokens. Default: `"error"`. */
  comments?: "error" | "skip" | "emit";
  /** Allows a comma before `]` and `}`. */
  trailingCommas?: boolean;
  /** Allows any number of root values, none included: JSON Lines. */
  multipleValues?: boolean;
  /**
   * `"bigint"` makes a `bigint` of each integer outside the safe range, and `"lossless"` a
   * `JsonNumber` of every number. Default: `"double"`.
   */
  numbers?: "double" | "bigint" | "lossless";
  /** A `TextDecoder` label for bytes in a legacy code page. UTF-8 and UTF-16 are detected. */
  charset?: string;
  /** Converters by path. They apply at and inside the values that are being read. */
  converters?: Record<string, Converter>;
  /** The most bytes in the whole input. A declared length over it is refused unread. */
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
export type NumberMode = NonNullable<ReadOptions["numbers"]>;

/** Checks the `numbers` option. */
export function numbersOption(options: ReadOptions): NumberMode {
  return choiceOption("numbers", options.numbers, ["double", "bigint", "lossless"]);
}

/** Checks the `converters` option. */
export function convertersOption({ converters = {} }: ReadOptions): [string, Converter][] {
  const entries = Object.entries(converters);
  for (const [path, converter] of entries) {
    if (typeof converter === "function") continue;
    throw new TypeError(`The converter for ${path} must be a function, got ${describe(converter)}`);
  }
  return entries;
}

/** Checks the options of the syntax, and returns what makes a window over a supply by them. */
export function windowOptions(options: ReadOptions): (raw: RawSupply) => TokenWindow {
  const comments = choiceOption("comments", options.comments, ["error", "skip", "emit"]);
  const isSet = (name: "trailingCommas" | "multipleValues"): boolean =>
    choiceOption(name, options[name], [false, true]);
  const scan = new ScanState(
    (comments === "error" ? 0 : $.ALLOW_COMMENTS) | (comments === "emit" ? $.EMIT_COMMENTS : 0) |
      (isSet("trailingCommas") ? $.ALLOW_TRAILING_COMMAS : 0) |
      (isSet("multipleValues") ? $.ALLOW_MULTIPLE_VALUES : 0),
    maxDepthOption(options.maxDepth),
    limitOption("maxNumberLength", options.maxNumberLength, 10_000),
  );
  const maxValueSize = limitOption("maxValueSize", options.maxValueSize, 268435456);
  const charset = toDecoder(options.charset);
  return (raw) => new TokenWindow(scan, new Intake(raw, charset), maxValueSize);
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
