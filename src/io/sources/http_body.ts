import {
  contentLength,
  type Cursor,
  type HeaderLookup,
  type SourceAdapter,
  type Step,
} from "../cursor.ts";
import { isStream, streamCursor } from "./web_stream.ts";

type Message = Request | Response;

function headersOf(message: Message): HeaderLookup {
  return (name) => message.headers.get(name);
}

function size(message: Message): number | undefined {
  const length = contentLength(headersOf(message));
  if (message.body === null) return 0;
  // Across origins a browser shows the length and hides the encoding.
  return "type" in message && message.type === "cors" ? undefined : length;
}

/** `Deno.serve` gives an empty body for an HTTP/2 request that was reset before any of its data. */
function refusingEmpty(cursor: Cursor): Cursor {
  let next = async (): Promise<Step> => {
    next = cursor.next as typeof next;
    const step = await next();
    if (step.done) throw new Error("The body was cut off");
    return step;
  };
  return { ...cursor, next: () => next() };
}

/** The body of a `Request` or a `Response`. Only `fetch` undoes a `Content-Encoding` by itself. */
export const httpBodySource: SourceAdapter<Message> = {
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
      const isRequest = !("ok" in message);
      const cursor = streamCursor(message.body, isRequest);
      const hasContent = isRequest && Number(message.headers.get("content-length")) > 0;
      return hasContent ? refusingEmpty(cursor) : cursor;
    }
    if (message.body !== undefined) return openInner(message.body ?? "");
    // Firefox's requests, and the responses of polyfills, have no stream.
    return openInner((async function* () {
      yield await message.arrayBuffer();
    })());
  },
  isOneShot: (message) => message.body !== null,
  discard: (message, reason, openInner) => openInner(message.body ?? "").cancel(reason),
  size,
  declaredLength: (message) => contentLength(headersOf(message)) && size(message),
  type: (message) => message.headers.get("content-type"),
  requestHeaders: (message) => "ok" in message ? undefined : headersOf(message),
};
