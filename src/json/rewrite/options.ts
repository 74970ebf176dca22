import { choiceOption } from "../../bytes/arguments.ts";
import type { Rules } from "../path/plan.ts";
import type { ReadOptions } from "../read/json_reader.ts";
import type { SelectOptions } from "../read/select.ts";
import {
  type Escaper,
  type TextOptions,
  toEscaper,
  toIndent,
  type WriteOptions,
} from "../write/internal.ts";

/** What to read, what to change, and how to write it. By default the input's layout is kept. */
export interface RewriteOptions extends ReadOptions, Rules {
  /**
   * New values by path, as in `{ "$.version": 2 }`. The old value is never held in memory. A
   * missing member is added at the end of its object, along with any missing parent objects. A
   * value is anything that `stringifyStream` takes, files included. The stream fails if a path of
   * only names and indexes can't be set. `pick` and `omit` apply first.
   */
  set?: Record<string, unknown>;
  /** Called for each bad record of `"lines"` or `"sequence"`, which is then left out. */
  onError?: SelectOptions["onError"];
  /** Reformats the text, as `JSON.stringify` does. 0 minifies it. Comments are dropped. */
  indent?: number | string;
  /** The line break that is written with `indent`, or after a record. Default: `"\n"`. */
  newline?: "\n" | "\r\n";
  /** Adds escapes to keys and strings, like the `escape` option of `stringifyStream`. */
  escape?: TextOptions["escape"];
}

/** The output options, after they have been checked. */
export interface Style {
  /** The indent of one level, or `undefined` to keep the input's layout. */
  indent: string | undefined;
  newline: string;
  escaper: Escaper;
  /** Whether line breaks must be removed from new values, to keep each record on one line. */
  isOneLine: boolean;
  /** The options for serializing values from `set`, `replace` and converters. */
  writeOptions: WriteOptions;
}

/** Checks the options for the output. `margin` is white space to add after each line break. */
export function toStyle(options: RewriteOptions, margin: string = ""): Style {
  const { escape, comments = "error" } = options;
  const escaper = toEscaper({ escape });
  const newline = choiceOption("newline", options.newline, ["\n", "\r\n"]);
  // `escape.also` finds strings by their quotes, so a quote in a comment would mislead it. If
  // comments are allowed, drop them by reformatting, which minifies unless `indent` is set.
  const dropsComments = escaper.also !== undefined && comments !== "error";
  const indent = options.indent !== undefined || dropsComments
    ? toIndent(options.indent)
    : undefined;
  const isOneLine = options.multipleValues === "lines" && !indent;
  const writeOptions = { indent, newline, escape };
  return { indent, newline: newline + margin, escaper, isOneLine, writeOptions };
}
