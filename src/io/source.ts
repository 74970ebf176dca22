/** Opening and inspecting a source of any kind. */
import { describe } from "../bytes/arguments.ts";
import { detach, isThenable } from "../bytes/settle.ts";
import { decodeBody } from "./compression/content_encoding.ts";
import { decompress } from "./compression/decompress.ts";
import type { SourceAdapter, SourceCursor } from "./cursor.ts";
import { SOURCE_ADAPTER } from "./adapter_keys.ts";
import { isBunSocket, isObject } from "./shape.ts";
import { blobSource, isBlob } from "./sources/blob.ts";
import { bunFileSource } from "./sources/bun_file.ts";
import { denoFileSource } from "./sources/deno_file.ts";
import { fileHandleSource } from "./sources/file_handle.ts";
import { httpBodySource } from "./sources/http_body.ts";
import { iterableCursor, iterableSource } from "./sources/iterable.ts";
import { isLineReader, lineReaderSource, reserveLineReader } from "./sources/line_reader.ts";
import { memorySource } from "./sources/memory.ts";
import { nodeHttpSource } from "./sources/node_http.ts";
import { isNodeReadable, nodeStreamSource, reserveNodeStream } from "./sources/node_stream.ts";
import { pipeReaderSource } from "./sources/pipe_reader.ts";
import { readablePairSource } from "./sources/readable_pair.ts";
import { isStream, webStreamSource } from "./sources/web_stream.ts";

export type { SourceCursor, Step } from "./cursor.ts";
export { isBlob } from "./sources/blob.ts";
export { isSynchronous } from "./sources/iterable.ts";
export { contentInMemory, isArrayBuffer, toChunk, viewBytes } from "./sources/memory.ts";
export { isStream } from "./sources/web_stream.ts";

/** The first adapter that matches is used, so special cases come before general ones. */
const ADAPTERS: readonly SourceAdapter[] = [
  memorySource,
  webStreamSource,
  pipeReaderSource,
  bunFileSource,
  blobSource,
  httpBodySource,
  nodeHttpSource,
  nodeStreamSource,
  denoFileSource,
  fileHandleSource,
  readablePairSource,
  lineReaderSource,
  iterableSource,
];

function adapterOf(source: unknown): SourceAdapter | undefined {
  if (typeof source === "string") return memorySource;
  if (Array.isArray(source)) return iterableSource;
  if (!isObject(source)) return undefined;
  if (SOURCE_ADAPTER in source) return source[SOURCE_ADAPTER] as SourceAdapter;
  return ADAPTERS.find((adapter) => adapter.matches(source));
}

/** Whether `value` is a `Blob` or a `LocalFile`: bytes that can be read again, and have a size. */
export function isBlobOrFile(value: object): boolean {
  return SOURCE_ADAPTER in value || isBlob(value);
}

function throwNotSource(source: unknown): never {
  const { raw } = isObject(source) ? source as { raw?: unknown } : { raw: undefined };
  const hint = isThenable(source)
    ? ": await it first"
    : adapterOf(raw)?.requestHeaders?.(raw)
    ? ": pass its raw request"
    : isBunSocket(source)
    ? ": to read a socket on Bun, use node:net"
    : "";
  throw new TypeError(
    "A source must be a string, bytes, a Blob, a file, a Request, a Response, a stream or an " +
      `iterable, got ${describe(source)}${hint}`,
  );
}

/** Throws unless `source` is a `ByteSource`. Opens nothing. */
export function checkSource(source: unknown): void {
  if (!adapterOf(source)) throwNotSource(source);
}

/** Opens any `ByteSource`. The caller must check that each chunk is a string or bytes. */
export function openSource(source: unknown): SourceCursor {
  return (adapterOf(source) ?? throwNotSource(source)).open(source, openSource);
}

/** Opens a web stream, a Node stream or an iterable as a sequence of values of any type. */
export function openCursor(source: object): SourceCursor {
  const hasAdapter = isStream(source) || isNodeReadable(source) || isLineReader(source);
  return hasAdapter ? openSource(source) : iterableCursor(source);
}

export interface OpenedContent {
  cursor: SourceCursor;
  /** The size that the source reports, if known synchronously. */
  length: number | undefined;
  /** Whether the source is a request that a server has received. Any web `Request` counts. */
  isRequest: boolean;
}

/** The reading options that decide how a source is opened. */
export interface OpenOptions {
  decompress?: boolean | undefined;
  maxBytes?: number | undefined;
  preventCancel?: boolean | undefined;
}

/**
 * Opens a source for the JSON reader. An incoming request's `Content-Encoding` is always decoded.
 * With `decompress`, gzip and zstd are also detected by content.
 */
export function openContent(source: unknown, options: OpenOptions = {}): OpenedContent {
  const adapter = adapterOf(source) ?? throwNotSource(source);
  const headers = adapter.requestHeaders?.(source);
  const isRequest = headers !== undefined;
  const length = options.decompress ? undefined : adapter.declaredLength?.(source);
  const encoding = headers?.("content-encoding");
  let cursor = adapter.open(source, openSource);
  cursor.limitTo?.(options.maxBytes ?? Infinity);
  if (encoding) cursor = decodeBody(cursor, encoding, options.preventCancel);
  if (options.decompress) {
    cursor = decompress(cursor, { isRequest, preventCancel: options.preventCancel });
  }
  return { cursor, length, isRequest };
}

/** Stops a source that will never be read. Never throws and never waits. */
export function discardSource(source: unknown, reason: unknown): void {
  detach(() => {
    const adapter = adapterOf(source);
    if (adapter?.discard) adapter.discard(source, reason, openSource);
    else adapter?.open(source, openSource).cancel(reason);
  });
}

/**
 * Keeps a source that will be read later from losing data or an error in the meantime. Does nothing
 * if `source` is not a source.
 */
export function reserveSource(source: unknown): void {
  if (!isObject(source)) return;
  // Only these two kinds drop data or emit errors while nobody is reading.
  if (isNodeReadable(source)) reserveNodeStream(source);
  else if (isLineReader(source)) reserveLineReader(source);
}

/** Whether `source` can be read only once. Returns false for a value that is not a source. */
export function isOneShot(source: unknown): source is object {
  const adapter = adapterOf(source);
  return adapter !== undefined && !adapter.isRepeatable?.(source);
}

/** The number of bytes in `source`, if known. Nothing is consumed. */
export async function sourceSize(source: unknown): Promise<number | undefined> {
  const adapter = adapterOf(source);
  return await (adapter?.size ?? adapter?.declaredLength)?.(source);
}

/** The media type of `source`, such as "image/png", if it has one. */
export function sourceType(source: unknown): string | null | undefined {
  return adapterOf(source)?.type?.(source);
}
