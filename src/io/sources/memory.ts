/** Strings and bytes that are wholly in memory. */
import { describe, isBytes } from "../../bytes/arguments.ts";
import { ignore } from "../../bytes/settle.ts";
import type { SourceAdapter } from "../cursor.ts";
import { isObject } from "../shape.ts";

/** The bytes of a buffer or of any view, with no copy. */
export function viewBytes(source: ArrayBufferLike | ArrayBufferView): Uint8Array {
  if (isBytes(source)) return source;
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

/** Whether `value` is an `ArrayBuffer` or a `SharedArrayBuffer`, of any realm. */
export function isArrayBuffer(value: object): value is ArrayBuffer {
  const tag = (value as ArrayBuffer)[Symbol.toStringTag] as unknown;
  return tag === "ArrayBuffer" || tag === "SharedArrayBuffer";
}

/** The bytes of `value`, with no copy, or `undefined` if it is not a buffer or a view. */
export function bytesInMemory(value: unknown): Uint8Array | undefined {
  if (!isObject(value)) return undefined;
  return ArrayBuffer.isView(value) || isArrayBuffer(value) ? viewBytes(value) : undefined;
}

/** Like {@link bytesInMemory}, but also accepts a string, which is returned as it is. */
export function contentInMemory(source: unknown): string | Uint8Array | undefined {
  return typeof source === "string" ? source : bytesInMemory(source);
}

/** Returns a source's chunk as a string or bytes, and throws if it is anything else. */
export function toChunk(value: unknown): string | Uint8Array {
  const chunk = contentInMemory(value);
  if (chunk !== undefined) return chunk;
  const hint = isObject(value) ? ": for an SDK's events, pass a generator of their text" : "";
  throw new TypeError(`A source must yield strings or bytes, got ${describe(value)}${hint}`);
}

/** A string, a buffer or a view. It is read as a single chunk. */
export const memorySource: SourceAdapter<string | ArrayBuffer | ArrayBufferView> = {
  matches: (value) => ArrayBuffer.isView(value) || isArrayBuffer(value),
  open(source) {
    let steps = 0;
    return {
      next: () => steps++ === 0 ? { value: contentInMemory(source) } : { done: true },
      cancel: ignore,
      release: ignore,
    };
  },
  isRepeatable: () => true,
  declaredLength: (source) => typeof source === "string" ? undefined : source.byteLength,
};
