import { describe } from "../bytes/arguments.ts";
import { canRefuseRedirects, canStreamUploads } from "../bytes/runtime.ts";
import {
  embeddings,
  GLANCE,
  jsonLength,
  release,
  STATED_LENGTH,
  stringifyStream,
  watch,
  type WriteOptions,
} from "../json/write/internal.ts";

function headersFor(value: unknown, init: (RequestInit | ResponseInit) & WriteOptions): Headers {
  const headers = new Headers(init.headers as Headers | undefined);
  if (!headers.has("content-type")) {
    const isLines = init.multipleValues || embeddings.get(value as object)?.form === "lines";
    headers.set("content-type", isLines ? "application/x-ndjson" : "application/json");
  }
  return headers;
}

/** Streams `value`, and fails the stream if it is not of the length that `headers` state. */
function bodyFor(value: unknown, options: WriteOptions, headers: Headers): ReadableStream {
  const stated = headers.get("content-length");
  if (stated !== null && !/^\d+$/.test(stated)) {
    throw new TypeError(`Content-Length must be a number of bytes, got ${describe(stated)}`);
  }
  const length = { [STATED_LENGTH]: stated === null ? undefined : Number(stated) };
  return stringifyStream(value, { ...options, ...length });
}

/**
 * Makes the second argument of `fetch` for sending `value` as a streamed JSON body. It sets the
 * method to POST, `duplex`, `Content-Type` and, if {@link jsonLength} knows it, `Content-Length`.
 * (Deno's `fetch` drops that header and sends the body chunked.) It also sets `redirect: "error"`,
 * so any redirect rejects: without that, Node keeps the whole upload in memory. What `init` sets is
 * kept.
 *
 * @example
 * ```ts
 * import { asBase64, jsonRequest } from "@sluice/sluice";
 *
 * await using server = Deno.serve({ hostname: "127.0.0.1", port: 0 }, (r) => new Response(r.body));
 * const file = new Blob(["any size"]);
 * const init = await jsonRequest({ name: "scan.tif", data: asBase64(file) });
 * const response = await fetch(`http://127.0.0.1:${server.addr.port}/`, init);
 * console.log(await response.json());
 * ```
 */
export async function jsonRequest(
  value: unknown,
  init: RequestInit & WriteOptions = {},
): Promise<RequestInit> {
  try {
    watch([value], GLANCE);
    const headers = headersFor(value, init);
    if (!headers.has("content-length")) {
      const length = await jsonLength(value, init);
      if (length !== undefined) headers.set("content-length", String(length));
    }
    const stream = bodyFor(value, init, headers);
    const request = {
      ...init,
      method: init.method ?? "POST",
      redirect: init.redirect ?? (canRefuseRedirects() ? "error" : "manual"),
      duplex: "half" as const,
      headers,
      body: canStreamUploads() ? stream : await new Response(stream).blob(),
    };
    return request;
  } catch (error) {
    release([value], error);
    throw error;
  }
}

/**
 * Makes a `Response` that streams `value` as JSON. A client that disconnects cancels every source,
 * and a source that fails leaves the client with an error or unfinished JSON.
 *
 * @example
 * ```ts
 * import { jsonResponse } from "@sluice/sluice";
 *
 * async function* rows() {
 *   yield { id: 1 };
 * }
 * console.log(await jsonResponse({ rows: rows() }, { status: 200 }).json());
 * ```
 */
export function jsonResponse(value: unknown, init: ResponseInit & WriteOptions = {}): Response {
  const headers = headersFor(value, init);
  return new Response(bodyFor(value, init, headers), { ...init, headers });
}
