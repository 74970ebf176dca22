/** What the result of an `as…` function stands for. */
import { isOneShot } from "../../../io/source.ts";
import type { ByteEncoding } from "../tokens/segments.ts";

/** A source, and the form that it takes in JSON. */
export interface Embedding {
  /** As the caller gave it, so it may be a function that opens the source. */
  source: unknown;
  form: ByteEncoding | "text" | "raw" | "lines" | "entries";
  /** Text that stands before encoded bytes. */
  prefix?: string;
  /** The size in bytes that the caller stated. */
  size?: number;
  preventCancel?: boolean;
}

/** The embedding behind each result of an `as…` function. */
export const embeddings: WeakMap<object, Embedding> = /* @__PURE__ */ new WeakMap();

/** The sources that can be read only once, and have been opened or released. */
export const spent: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** What `value` stands for, if an `as…` function made it. */
export function embeddingOf(value: unknown): Embedding | undefined {
  return embeddings.get(value as object);
}

/** Whether writing it leaves it able to be written again. */
export function isRepeatable({ source }: Embedding): boolean {
  return !isOneShot(source);
}

/** Whether a writer has used it up or cancelled it, so that writing it now would fail. */
export function isSpent({ source }: Embedding): boolean {
  return isOneShot(source) && spent.has(source);
}
