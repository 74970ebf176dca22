/** Describes a source inside a value, such as a `Blob`, a generator or the result of `asText`. */
import { describe } from "../../../bytes/arguments.ts";
import {
  checkSource,
  contentInMemory,
  isOneShot,
  isStream,
  isSynchronous,
} from "../../../io/source.ts";
import type { ByteEncoding } from "../tokens/byte_segments.ts";
import type { RawCheck } from "../tokens/token_writer.ts";

/** A source, and the form that it takes in JSON. */
export interface Embedding {
  /** The source as the caller gave it, which may be a function that opens the source. */
  source: unknown;
  form: ByteEncoding | "text" | "raw" | "array" | "lines" | "entries";
  /** Text to write before the encoded bytes. */
  prefix?: string;
  /** Makes the `prefix` from the opened source, if `source` is a function. */
  prefixFor?(opened: unknown): string;
  /** The size in bytes that the caller stated. */
  size?: number;
  /** The checker for the form `"raw"`. */
  rawCheck?: RawCheck;
  preventCancel?: boolean;
}

/** The embedding behind each result of an `as…` function. */
export const embeddings: WeakMap<object, Embedding> = /* @__PURE__ */ new WeakMap();

/** The sources that can be read only once, and have been opened or cancelled. */
export const spent: WeakSet<object> = /* @__PURE__ */ new WeakSet();

export function embeddingOf(value: unknown): Embedding | undefined {
  return embeddings.get(value as object);
}

/** Whether a source that is written in this `form` yields values, rather than bytes or text. */
export function takesItems(form: Embedding["form"]): boolean {
  return form === "array" || form === "lines" || form === "entries";
}

/**
 * The iterable or stream that was given to `asLines` or `asEntries`. Returns `undefined` if the
 * source is a function, or if it yields bytes or text.
 */
export function itemsOf(embedding: Embedding | undefined): object | undefined {
  if (!embedding || !takesItems(embedding.form)) return undefined;
  return typeof embedding.source === "object" ? embedding.source ?? undefined : undefined;
}

/** Throws if `source` can't be written in this `form`. It does not open the source. */
export function checkEmbedded(source: unknown, form: Embedding["form"]): void {
  if (!takesItems(form)) return checkSource(source);
  const isIterable = typeof source === "object" && source !== null &&
    (isStream(source) || Symbol.iterator in source || Symbol.asyncIterator in source);
  if (isIterable) return;
  const name = form === "lines" ? "items" : "entries";
  throw new TypeError(`The ${name} must be an iterable or a stream, got ${describe(source)}`);
}

/** Whether reading `source` is asynchronous. */
export function needsWait(source: unknown): boolean {
  if (typeof source !== "object" || source === null) return false;
  return contentInMemory(source) === undefined && !isSynchronous(source);
}

/** Whether the embedding can be written more than once. */
export function isRepeatable({ source }: Embedding): boolean {
  return !isOneShot(source);
}

/** Whether a writer has read or cancelled the source, so that writing it now would fail. */
export function isSpent({ source }: Embedding): boolean {
  return isOneShot(source) && spent.has(source);
}
