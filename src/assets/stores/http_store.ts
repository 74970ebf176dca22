import { checkBytes, describe, functionOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { detach, ignore, interruptible, onAbort } from "../../bytes/settle.ts";
import { AssetError } from "../asset_error.ts";
import type { Checksum } from "../types.ts";
import {
  type AssetStore,
  checkCall,
  checkSize,
  storedName,
  type StoreOptions,
} from "./asset_store.ts";
import { CallLimiter, onSharedAbort } from "./call_limiter.ts";

const MAX_REQUESTS = 64;
/** `Content-Length` is not trusted, so at most this much is allocated before any byte arrives. */
const MAX_FIRST_CAPACITY = 2 * 1024 * 1024;

/**
 * Makes a store that sends `GET`, `HEAD` and `PUT` requests to the paths `ab/cdef…` below `url`.
 * The URL can point to a static file server that serves the files of a `directoryStore`, or to an
 * S3 bucket if the `fetch` option signs the requests. `headers` are sent with every request.
 *
 * @example
 * ```ts
 * import { AssetClient, AssetCodec, httpStore, textKind } from "@sluice/sluice";
 *
 * const store = httpStore("https://example.com/assets", { headers: { authorization: "Bearer key" } });
 * await using client = new AssetClient(new AssetCodec({ text: textKind }), store);
 * ```
 */
export function httpStore(
  url: string | URL,
  options: {
    fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
    headers?: RequestInit["headers"];
  } = {},
): AssetStore {
  checkOptions(options, ["fetch", "headers"]);
  const send = functionOption("fetch", options.fetch) ?? ((url, init) => fetch(url, init));
  const { folder, query } = splitUrl(url);
  const headers = new Headers(options.headers);
  const putHeaders = new Headers(headers);
  if (!headers.has("content-type")) putHeaders.set("content-type", "application/octet-stream");
  const limiter = new CallLimiter(MAX_REQUESTS);

  /** Makes one request, and passes the response to `read`. A body that is not read is cancelled. */
  function request<T>(
    checksum: Checksum,
    init: RequestInit,
    signal: AbortSignal | undefined,
    read: (response: Response) => T | Promise<T>,
  ): Promise<T> {
    return limiter.run(signal, async () => {
      const controller = new AbortController();
      const unlisten = onSharedAbort(signal, (reason) => controller.abort(reason));
      const exchange = async (): Promise<T> => {
        const response = await send(folder + storedName(checksum) + query, {
          ...init,
          headers: new Headers(init.body ? putHeaders : headers),
          signal: controller.signal,
        });
        try {
          controller.signal.throwIfAborted();
          return await read(response);
        } finally {
          if (!response.bodyUsed) detach(() => response.body?.cancel());
        }
      };
      try {
        // Reject on abort here too, because a custom `fetch` may ignore the signal.
        return await interruptible(exchange(), (stop) => onAbort(controller.signal, stop));
      } catch (error) {
        controller.abort();
        throw error;
      } finally {
        unlisten();
      }
    });
  }

  return {
    async has(checksum, options) {
      checkCall(checksum, options);
      return await request(checksum, { method: "HEAD" }, options?.signal, (response) => {
        // Treat HTML as missing. A sign-in or fallback page has status 200 too, and taking it for
        // the asset would silently skip an upload.
        const isPage = /^text\/html\b/i.test(response.headers.get("content-type") ?? "");
        return isFound(response, "HEAD", checksum) && !isPage;
      });
    },
    async get(checksum, options) {
      checkCall(checksum, options);
      return await request(
        checksum,
        { method: "GET" },
        options?.signal,
        (response) =>
          isFound(response, "GET", checksum) ? readBody(response, checksum, options) : undefined,
      );
    },
    async put(checksum, bytes, options) {
      checkCall(checksum, options);
      checkBytes("bytes", bytes);
      const body = bytes as Uint8Array<ArrayBuffer>;
      // Don't follow redirects. After a 303, `fetch` sends a GET, and a successful GET would look
      // like a successful PUT.
      const init: RequestInit = { method: "PUT", body, redirect: "manual" };
      await request(checksum, init, options?.signal, (response) => {
        if (!response.ok || response.redirected) throw statusError(response, "PUT", checksum);
      });
    },
  };
}

/**
 * Splits `url` into the text that goes before an asset's name and the text that goes after it. The
 * query string is kept, because it may hold an access token.
 */
function splitUrl(url: string | URL): { folder: string; query: string } {
  let parsed: URL | undefined;
  try {
    const isUrl = typeof url === "string" || url instanceof URL;
    if (isUrl) {
      parsed = new URL(url, (globalThis as { location?: { href: string } }).location?.href);
    }
  } catch {
    // Reported below.
  }
  if (!parsed || !/^https?:$/.test(parsed.protocol)) {
    throw new TypeError(`httpStore needs an http: or https: URL, got ${describe(url)}`);
  }
  const query = parsed.search;
  parsed.search = parsed.hash = "";
  return { folder: parsed.href.replace(/\/?$/, "/"), query };
}

/** Whether the asset exists. Any status but 200, 404 and 410 is an error, not a missing asset. */
function isFound(response: Response, method: string, checksum: Checksum): boolean {
  if (response.status === 404 || response.status === 410) return false;
  if (response.status === 200) return true;
  throw statusError(response, method, checksum);
}

// The URL is left out of the message, since it may hold a secret.
function statusError(response: Response, method: string, checksum: Checksum): AssetError {
  const { status, statusText } = response;
  const answer = response.ok && response.redirected
    ? "a redirect"
    : `status ${status} ${statusText}`.trim();
  return new AssetError(`The store answered ${method} ${storedName(checksum)} with ${answer}`, {
    code: "http-status",
    status,
  });
}

/** Reads the body. Throws as soon as the asset is known to exceed `maxAssetSize`. */
async function readBody(
  response: Response,
  checksum: Checksum,
  options: StoreOptions | undefined,
): Promise<Uint8Array> {
  const contentLength = Number(/^\d+$/.exec(response.headers.get("content-length") ?? "") ?? 0);
  if (!response.headers.has("content-encoding")) checkSize(checksum, contentLength, options);
  if (!response.body) return new Uint8Array(0);

  let bytes = new Uint8Array(Math.min(contentLength, MAX_FIRST_CAPACITY));
  let length = 0;
  const reader = response.body.getReader();
  const cancel = (): void => void reader.cancel().catch(ignore);
  const unlisten = onSharedAbort(options?.signal, cancel);
  try {
    for (let step; !(step = await reader.read()).done;) {
      const end = length + step.value.length;
      checkSize(checksum, end, options);
      if (end > bytes.length) {
        const grown = new Uint8Array(
          end <= contentLength ? Math.min(end * 2, contentLength) : end * 2,
        );
        grown.set(bytes.subarray(0, length));
        bytes = grown;
      }
      bytes.set(step.value, length);
      length = end;
    }
  } catch (error) {
    cancel();
    throw error;
  } finally {
    unlisten();
  }
  return length === bytes.length ? bytes : bytes.slice(0, length);
}
