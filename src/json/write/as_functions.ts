/** The `as…` functions, which say how a source is written in JSON. */
import { checkRange, choiceOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { reserveSource } from "../../io/source.ts";
import type { ByteSource, OpenSource } from "../../io/types.ts";
import { RawChecker } from "../scan/raw_checker.ts";
import { checkMediaType, dataUrlPrefix } from "./data_url.ts";
import type { JsonWriter } from "./json_writer.ts";
import { checkEmbedded, type Embedding, embeddings } from "./values/embedding.ts";
import { CONVERTER_KEY } from "./values/converter_key.ts";
import type { writeJson } from "./write_json.ts";

/** An object that writes exactly one JSON value itself. */
export interface JsonWritable {
  /** Writes the value to `json`. */
  [writeJson](json: JsonWriter): void | Promise<void>;
}

/** What the `as…` functions have in common. */
export interface SourceOptions {
  /** Leaves the source open if writing fails or is cancelled. */
  preventCancel?: boolean;
}

/** Options for a source that is written as encoded bytes. */
export interface SizedSourceOptions extends SourceOptions {
  /** The source's size in bytes, so that the body's length is known. A wrong size is an error. */
  size?: number;
}

/** @ignore */
type Items<T> = Iterable<T> | AsyncIterable<T> | ReadableStream<T>;
/** @ignore */
type Entry = readonly [key: string | number, value: unknown];

const SDK_HINT = "If an SDK makes the JSON, give it what add() of Attachments returns";

function refuseStringify(): never {
  throw new TypeError(
    `JSON.stringify can't read a source: use stringifyStream or jsonRequest. ${SDK_HINT}`,
  );
}

function refuseString(): never {
  throw new TypeError(
    "A source can't become a string: pass it to Sluice as a value of its own, and make a data " +
      `URL with asDataUrl. ${SDK_HINT}, which may stand inside a string`,
  );
}

function embed(embedding: Embedding): JsonWritable {
  const { source, form, size } = embedding;
  if (typeof source !== "function") checkEmbedded(source, form);
  if (size !== undefined) checkRange("size", size, 0, Infinity);
  reserveSource(source);
  const value = {
    [CONVERTER_KEY]: (json: JsonWriter): Promise<void> => json.write(value),
    toJSON: refuseStringify,
    toString: refuseString,
  };
  embeddings.set(value, embedding);
  return value as unknown as JsonWritable;
}

/** Checks the options of a source that has no `size`. */
function toSourceOptions(options: SourceOptions | undefined): SourceOptions {
  checkOptions(options, ["preventCancel"]);
  return { preventCancel: options?.preventCancel };
}

/** Checks the options of a source of encoded bytes. `otherNames` lists any further options. */
function toSizedOptions(
  options: SizedSourceOptions | undefined,
  ...otherNames: string[]
): SizedSourceOptions {
  checkOptions(options, ["size", "preventCancel", ...otherNames]);
  return { size: options?.size, preventCancel: options?.preventCancel };
}

/**
 * Writes `source` as a base64 string, and reads it only when the writer reaches it. `"base64url"`
 * has no padding. As with every `as…` function, `source` may be a function that opens the source.
 * The writer calls that function on reaching the value, each time that the value is written.
 *
 * @example
 * ```ts
 * import { asBase64, stringifyStream } from "@sluice/sluice";
 *
 * const stream = stringifyStream({ data: asBase64(new Blob(["hi"]).stream()) });
 * console.log(await new Response(stream).text()); // {"data":"aGk="}
 * ```
 */
export function asBase64(
  source: ByteSource | OpenSource,
  options?: SizedSourceOptions & { encoding?: "base64" | "base64url" },
): JsonWritable {
  const form = choiceOption("encoding", options?.encoding, ["base64", "base64url"]);
  return embed({ source, form, ...toSizedOptions(options, "encoding") });
}

/** Writes `source` as a string of lower-case hex digits. */
export function asHex(source: ByteSource | OpenSource, options?: SizedSourceOptions): JsonWritable {
  return embed({ source, form: "hex", ...toSizedOptions(options) });
}

/**
 * Writes `source` as a base64 `data:` URL. The media `type` defaults to that of a `Blob`, `Request`
 * or `Response`, and otherwise to `application/octet-stream`.
 */
export function asDataUrl(
  source: ByteSource | OpenSource,
  options?: SizedSourceOptions & { type?: string },
): JsonWritable {
  const type = options?.type ?? undefined;
  if (type !== undefined) checkMediaType(type);
  const prefixing = type === undefined && typeof source === "function"
    ? { prefixFor: dataUrlPrefix }
    : { prefix: dataUrlPrefix(source, type) };
  return embed({ source, form: "base64", ...prefixing, ...toSizedOptions(options, "type") });
}

/** Writes `source`, which yields strings or UTF-8, as one JSON string. */
export function asText(source: ByteSource | OpenSource, options?: SourceOptions): JsonWritable {
  return embed({ source, form: "text", ...toSourceOptions(options) });
}

/** Writes `source`, which holds the text of one JSON value, and validates it while writing. */
export function asRaw(source: ByteSource | OpenSource, options?: SourceOptions): JsonWritable {
  return embed({ source, form: "raw", rawCheck: RawChecker, ...toSourceOptions(options) });
}

/**
 * Writes each of `items` on a line of its own, as JSON Lines. With `multipleValues: "sequence"`, it
 * writes RFC 7464 records instead. The result can be used only as the root value.
 */
export function asLines(
  items: Items<unknown> | (() => Items<unknown> | Promise<Items<unknown>>),
  options?: SourceOptions,
): JsonWritable {
  return embed({ source: items, form: "lines", ...toSourceOptions(options) });
}

/**
 * Writes `entries`, which yields `[key, value]` pairs, as an object. Pairs are written as they
 * come, so a key that comes twice is written twice.
 *
 * @example
 * ```ts
 * import { asEntries, stringifyStream } from "@sluice/sluice";
 *
 * const stock = new Map([["pears", 3], ["figs", 0]]);
 * console.log(await new Response(stringifyStream(asEntries(stock))).text()); // {"pears":3,"figs":0}
 * ```
 */
export function asEntries(
  entries: Items<Entry> | (() => Items<Entry> | Promise<Items<Entry>>),
  options?: SourceOptions,
): JsonWritable {
  return embed({ source: entries, form: "entries", ...toSourceOptions(options) });
}
