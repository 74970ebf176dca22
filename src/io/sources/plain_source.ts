import { describe, isBytes } from "../../bytes/arguments.ts";
import { type Cursor, isStream, openCursor } from "./cursor.ts";
import { detach, ignore } from "../../bytes/settle.ts";

// Deno and Node stream a blob that is in memory as one chunk, a full copy, so blobs are sliced.
const BLOB_SLICE = 512 * 1024;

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

/** Whether `value` is a `Blob`. A plain object is ruled out first: Node loads `Blob` on demand. */
export function isBlob(value: object): value is Blob {
  return typeof (value as Blob).stream === "function" && value instanceof Blob;
}

/** Whether `blob` is a `Bun.file` or `Bun.stdin`, whose size is a guess: it may be no regular file. */
export function isLazyFile(blob: Blob): boolean {
  // The size comes last, because asking for it goes to the disk.
  const isNamed = typeof (blob as File).name === "string";
  return "exists" in blob && (isNamed || !Number.isFinite(blob.size));
}

/** Whether `value` is a `Request` or a `Response`. */
export function isMessage(value: object): value is Request | Response {
  return "bodyUsed" in value && "headers" in value;
}

/** The content of a source that is wholly in memory. */
export function contentInMemory(source: unknown): string | Uint8Array | undefined {
  if (typeof source === "string") return source;
  if (typeof source !== "object" || source === null) return undefined;
  return ArrayBuffer.isView(source) || isArrayBuffer(source) ? viewBytes(source) : undefined;
}

/** Refuses what can't be a source of bytes, without opening anything. */
export function checkPlainSource(source: unknown): void {
  if (contentInMemory(source) !== undefined) return;
  if (typeof source === "object" && source !== null) {
    if (isStream(source) || isBlob(source) || isMessage(source)) return;
    if (isStream((source as { readable?: unknown }).readable)) return;
    if (Symbol.asyncIterator in source || Symbol.iterator in source) return;
  }
  const hint = source instanceof Promise ? ": await it first" : "";
  throw new TypeError(
    "A source must be a string, bytes, a Blob, a Request, a Response, a stream or an iterable, " +
      `got ${describe(source)}${hint}`,
  );
}

/** Opens any source but a pipe's reader. Its steps are meant to be strings and bytes. */
export function openPlainSource(source: unknown): Cursor {
  checkPlainSource(source);
  const content = contentInMemory(source);
  if (content !== undefined) return openCursor([content]);
  const object = source as object;
  if (isStream(object)) return openCursor(object);
  if (isBlob(object)) return isLazyFile(object) ? openCursor(object.stream()) : blobCursor(object);
  if (isMessage(object)) return openBody(object);
  const { readable } = object as { readable?: unknown };
  return openCursor(isStream(readable) ? readable : object);
}

function openBody(message: Request | Response): Cursor {
  if ("ok" in message && !message.ok) {
    const status = `${message.status} ${message.statusText}`.trim();
    const error = new TypeError(
      `Cannot read a response with status ${status}: pass its body to read an error page`,
    );
    throw Object.assign(error, { status: message.status });
  }
  if (message.bodyUsed) throw new TypeError("Cannot read a body that has already been read");
  return openCursor(message.body ?? []);
}

function blobCursor(blob: Blob): Cursor {
  let offset = 0;
  return {
    async next() {
      if (offset >= blob.size) return { done: true };
      const slice = blob.slice(offset, Math.min(offset += BLOB_SLICE, blob.size));
      return { value: new Uint8Array(await slice.arrayBuffer()) };
    },
    cancel: ignore,
    release: ignore,
  };
}

/** Stops a source that will never be read. Never throws and never waits. */
export function discardPlainSource(source: unknown, reason: unknown): void {
  if (typeof source !== "object" || source === null || isBlob(source)) return;
  detach(() => openPlainSource(isMessage(source) ? source.body : source).cancel(reason));
}

/** Checks one step of a source of bytes. */
export function toChunk(value: unknown): string | Uint8Array {
  const chunk = contentInMemory(value);
  if (chunk !== undefined) return chunk;
  throw new TypeError(`A source must yield strings or bytes, got ${describe(value)}`);
}
