/** Values that say how a source is to stand in JSON. */
import { checkRange, choiceOption, describe } from "../../bytes/arguments.ts";
import { checkSource, isStream, reserveSource, sourceType } from "../../io/source.ts";
import type { ByteSource } from "../../io/types.ts";
import type { JsonWriter } from "./json_writer.ts";
import { type Embedding, embeddings } from "./values/embedding.ts";
import { writeJson } from "./values/write_json.ts";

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
  /** The source's size in bytes, so that the body's length is known. A wrong one fails the body. */
  size?: number;
}

function embed(
  source: unknown,
  form: Embedding["form"],
  { size, preventCancel }: SizedSourceOptions = {},
  prefix?: string,
): JsonWritable {
  if (form !== "lines") checkSource(source);
  if (size !== undefined) checkRange("size", size, 0, Infinity);
  reserveSource(source);
  const value = {
    [writeJson]: (json: JsonWriter): Promise<void> => json.write(value),
    toJSON(): never {
      throw new TypeError("JSON.stringify can't read a source: use stringifyStream or jsonRequest");
    },
  };
  embeddings.set(value, { source, form, size, preventCancel, prefix });
  return value;
}

/**
 * Writes `source` as a base64 string, reading it only when its turn comes. `"base64url"` has no
 * padding.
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
  source: ByteSource,
  options?: SizedSourceOptions & { encoding?: "base64" | "base64url" },
): JsonWritable {
  return embed(
    source,
    choiceOption("encoding", options?.encoding, ["base64", "base64url"]),
    options,
  );
}

/** Writes `source` as a string of lower-case hex digits. */
export function asHex(source: ByteSource, options?: SizedSourceOptions): JsonWritable {
  return embed(source, "hex", options);
}

/**
 * Writes `source` as a base64 `data:` URL. The media `type` defaults to that of a `Blob`, `Request`
 * or `Response`, and otherwise to `application/octet-stream`.
 */
export function asDataUrl(
  source: ByteSource,
  options?: SizedSourceOptions & { type?: string },
): JsonWritable {
  const type = options?.type ?? (sourceType(source) || "application/octet-stream");
  // A comma would end the type early, and a "#" the URL.
  if (typeof type !== "string" || /[,#]|[^ -~]/.test(type)) {
    throw new TypeError(`type must be a media type with no "," or "#", got ${describe(type)}`);
  }
  return embed(source, "base64", options, `data:${type.replace(/ *; */g, ";")};base64,`);
}

/** Writes `source`, which yields strings or UTF-8, as one JSON string. */
export function asText(source: ByteSource, options?: SourceOptions): JsonWritable {
  return embed(source, "text", { preventCancel: options?.preventCancel });
}

/** Writes `source`, which is one JSON value already, checking it on the way through. */
export function asRaw(source: ByteSource, options?: SourceOptions): JsonWritable {
  return embed(source, "raw", { preventCancel: options?.preventCancel });
}

/** As the root value, writes each of `items` on a line of its own: JSON Lines. */
export function asLines(
  items: Iterable<unknown> | AsyncIterable<unknown> | ReadableStream<unknown>,
  options?: SourceOptions,
): JsonWritable {
  const isIterable = typeof items === "object" && items !== null &&
    (isStream(items) || Symbol.iterator in items || Symbol.asyncIterator in items);
  if (!isIterable) {
    throw new TypeError(`The items must be an iterable or a stream, got ${describe(items)}`);
  }
  return embed(items, "lines", { preventCancel: options?.preventCancel });
}
