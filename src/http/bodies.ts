import { describe } from "../bytes/arguments.ts";
import { canRefuseRedirects, canStreamUploads } from "../bytes/runtime.ts";
import {
  cancelUnwritten,
  guardUnwritten,
  jsonLength,
  mediaTypeOf,
  STATED_LENGTH,
  stringifyStream,
  WRITE_OPTION_NAMES,
  type WriteOptions,
} from "../json/write/internal.ts";
import { forbidToString, readIntoBlob, streamsToAnyServer } from "./fetch_traits.ts";
import { checkInit, REQUEST_MEMBERS, RESPONSE_MEMBERS, withInherited } from "./init.ts";

/** The statuses that allow no body. Some runtimes accept a body anyway, and never read it. */
const NO_BODY_STATUSES = [101, 103, 204, 205, 304];

function headersFor(
  value: unknown,
  init: RequestInit | ResponseInit,
  options: WriteOptions,
): Headers {
  const headers = new Headers(init.headers as Headers | undefined);
  if ("bodyUsed" in init) {
    // `init` is a `Request` or a `Response`, and these headers describe its body, not the new body.
    headers.delete("content-length");
    headers.delete("content-encoding");
    headers.delete("transfer-encoding");
  }
  if (!headers.has("content-type")) headers.set("content-type", mediaTypeOf(value, options));
  return headers;
}

/** Streams `value`. The stream fails if its length is not the `Content-Length` in `headers`. */
function bodyFor(value: unknown, options: WriteOptions, headers: Headers): ReadableStream {
  const stated = headers.get("content-length");
  if (stated !== null && !/^\d+$/.test(stated)) {
    throw new TypeError(`Content-Length must be a number of bytes, got ${describe(stated)}`);
  }
  const length = { [STATED_LENGTH]: stated === null ? undefined : Number(stated) };
  return stringifyStream(value, { ...options, ...length });
}

/**
 * Makes the second argument of `fetch` for sending `value` as a streamed JSON body. It sets
 * `method: "POST"`, `duplex` and `Content-Type`. It sets `Content-Length` if {@link jsonLength}
 * knows the length, though Deno's `fetch` drops that header and sends the body chunked.
 *
 * It also sets `redirect: "error"`, so a redirect makes `fetch` reject. Without that setting, Node
 * keeps the whole upload in memory. A runtime that does not support "error" gets "manual" instead.
 * Settings in `init` take priority over these defaults.
 *
 * In a browser the body is first gathered into a `Blob`, which works with any server. With
 * `duplex: "half"` in `init`, a browser that supports streamed uploads streams the body instead.
 * That needs HTTP/2 or later.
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
  init: RequestInit & WriteOptions & { duplex?: "half" } = {},
): Promise<RequestInit> {
  checkInit(init, "method");
  try {
    guardUnwritten(value);
    const given = withInherited(init, [...REQUEST_MEMBERS, ...WRITE_OPTION_NAMES]);
    const headers = headersFor(value, init, given);
    if (!headers.has("content-length")) {
      const length = await jsonLength(value, given);
      if (length !== undefined) headers.set("content-length", String(length));
    }
    const stream = bodyFor(value, given, headers);
    const isStreamed = given.duplex ? canStreamUploads() : streamsToAnyServer();
    const request = {
      ...given,
      method: given.method ?? "POST",
      redirect: given.redirect ?? (canRefuseRedirects() ? "error" : "manual"),
      duplex: "half" as const,
      headers,
      body: isStreamed ? forbidToString(stream) : await readIntoBlob(stream),
    };
    return request;
  } catch (error) {
    cancelUnwritten(value, error);
    throw error;
  }
}

/**
 * Makes a `Response` that streams `value` as JSON. If the client disconnects, every source in
 * `value` is cancelled. If a source fails, the client gets an error or unfinished JSON.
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
  checkInit(init, "status", "statusText");
  try {
    const given = withInherited(init, [...RESPONSE_MEMBERS, ...WRITE_OPTION_NAMES]);
    if (NO_BODY_STATUSES.includes(Number(given.status))) {
      throw new TypeError(
        `A response with status ${given.status} can't have a body: use new Response(null, init)`,
      );
    }
    const headers = headersFor(value, init, given);
    return new Response(bodyFor(value, given, headers), { ...given, headers });
  } catch (error) {
    cancelUnwritten(value, error);
    throw error;
  }
}
