import { denoVersion } from "../../bytes/runtime.ts";
import {
  contentLength,
  type HeaderLookup,
  type SourceAdapter,
  type SourceCursor,
  type Step,
} from "../cursor.ts";
import { isStream, streamCursor } from "./web_stream.ts";

type HttpMessage = Request | Response;

/** A request up to this size does not need the work-around in `deno_upload.ts`. */
const SMALL_BODY = 1024 * 1024;

function headersOf(message: HttpMessage): HeaderLookup {
  return (name) => message.headers.get(name);
}

function bodySize(message: HttpMessage): number | undefined {
  const length = contentLength(headersOf(message));
  if (message.body === null) return 0;
  // For a cross-origin response, a browser hides `Content-Encoding`, so the length may be wrong.
  return "type" in message && message.type === "cors" ? undefined : length;
}

/**
 * The fewest bytes that the body can have if it is complete. Deno 2.9 reports an HTTP/2 reset as a
 * normal end in two cases, which this catches: a request that is reset before any data, and a
 * `fetch` response that is reset at any point. Other bodies are not checked against
 * `Content-Length`, because middleware may change a body and keep its headers.
 */
function minLength(message: HttpMessage): number {
  if (!("ok" in message)) return Number(message.headers.get("content-length")) > 0 ? 1 : 0;
  const isFetchedByDeno = message.url !== "" && denoVersion() !== undefined;
  return isFetchedByDeno ? bodySize(message) ?? 0 : 0;
}

/** Makes `cursor` fail if it ends before it has given `length` bytes. */
function failIfShorter(cursor: SourceCursor, length: number): SourceCursor {
  let missing = length;
  const count = (step: Step): Step => {
    if (step.done) throw new Error("The body was cut off");
    missing -= (step.value as Uint8Array).length;
    return step;
  };
  return {
    ...cursor,
    next: () => missing > 0 ? Promise.resolve(cursor.next()).then(count) : cursor.next(),
  };
}

/** The body of a `Request` or a `Response`. `fetch` has already decompressed a response. */
export const httpBodySource: SourceAdapter<HttpMessage> = {
  matches: (value) => "bodyUsed" in value && "headers" in value,
  open(message, openInner) {
    if ("ok" in message && !message.ok) {
      const status = `${message.status} ${message.statusText}`.trim();
      const error = new TypeError(
        `Cannot read a response with status ${status}: pass its body to read an error page`,
      );
      throw Object.assign(error, { status: message.status });
    }
    if (message.bodyUsed) throw new TypeError("Cannot read a body that has already been read");
    if (isStream(message.body)) {
      const length = Number(message.headers.get("content-length") ?? Infinity);
      const isLargeRequest = !("ok" in message) && length > SMALL_BODY;
      return failIfShorter(streamCursor(message.body, isLargeRequest), minLength(message));
    }
    if (message.body !== undefined) return openInner(message.body ?? "");
    // Firefox's requests, and the responses of polyfills, have no stream.
    return openInner((async function* () {
      yield await message.arrayBuffer();
    })());
  },
  isRepeatable: (message) => message.body === null,
  discard: (message, reason, openInner) => openInner(message.body ?? "").cancel(reason),
  size: bodySize,
  declaredLength: (message) => contentLength(headersOf(message)) && bodySize(message),
  type: (message) => message.headers.get("content-type"),
  requestHeaders: (message) => "ok" in message ? undefined : headersOf(message),
};
