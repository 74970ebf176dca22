/** All that the rest of Sluice may ask of a source, whatever its kind. */
import { ignore } from "../bytes/settle.ts";
import { openSource } from "../pipe/source.ts";
import { type Cursor, isStream } from "./sources/cursor.ts";
import { isNodeReadable } from "./sources/node_cursor.ts";
import { contentInMemory, isBlob, isMessage } from "./sources/plain_source.ts";

export { checkSource, discardSource, openSource } from "../pipe/source.ts";
export { type Cursor, isStream, isSynchronous, openCursor, type Step } from "./sources/cursor.ts";
export {
  contentInMemory,
  isArrayBuffer,
  isBlob,
  toChunk,
  viewBytes,
} from "./sources/plain_source.ts";
export { sourceSize } from "./sources/source_size.ts";

const reserved = /* @__PURE__ */ new WeakSet<object>();

/** Whether reading `source` uses it up. */
export function isOneShot(source: unknown): source is object {
  if (typeof source !== "object" || source === null) return false;
  return isStream(source) || isNodeReadable(source) || "next" in source || "tryRead" in source ||
    isStream((source as { readable?: unknown }).readable);
}

/** Keeps a source that will be read later from failing unheard meanwhile. Ignores other values. */
export function reserveSource(source: unknown): void {
  if (typeof source !== "object" || source === null || !isNodeReadable(source)) return;
  if (!reserved.has(source)) source.on("error", ignore);
  reserved.add(source);
}

/** The media type that `source` states. */
export function sourceType(source: unknown): string | null | undefined {
  if (typeof source !== "object" || source === null) return undefined;
  if (isBlob(source)) return source.type;
  return isMessage(source) ? source.headers.get("content-type") : undefined;
}

/** Whether `source` is a request that a server has received. */
export function isIncomingRequest(source: unknown): boolean {
  if (typeof source !== "object" || source === null) return false;
  return typeof (source as Request).method === "string" && "headers" in source;
}

/** The number of bytes that `openContent` is said to give, if that is known with no wait. */
export function declaredLength(source: unknown): number | undefined {
  const content = contentInMemory(source);
  if (content !== undefined) return typeof content === "string" ? undefined : content.length;
  if (typeof source !== "object" || source === null) return undefined;
  if (isBlob(source)) {
    return Number.isFinite(source.size) && source.size > 0 ? source.size : undefined;
  }
  const { headers } = source as { headers?: Record<string, string> };
  const header = (name: string): string | null | undefined =>
    isMessage(source) ? source.headers.get(name) : headers?.[name];
  const length = header("content-length") ?? "";
  return /^\d+$/.test(length) && !header("content-encoding") ? Number(length) : undefined;
}

/** Opens a source for the JSON reader. */
export function openContent(source: unknown): Cursor {
  return openSource(source);
}
