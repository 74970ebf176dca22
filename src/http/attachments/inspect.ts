/** Searching a `fetch` call for placeholders, whatever the type of its body. */
import { detach, interruptible, onAbort } from "../../bytes/settle.ts";
import { BytePuller } from "../../io/byte_puller.ts";
import { contentInMemory, isBlob, openSource } from "../../io/source.ts";
import { streamsToAnyServer } from "../fetch_traits.ts";
import type { UploadBody } from "./upload.ts";
import type { FetchCall } from "./call.ts";
import type { Placeholders } from "./placeholders.ts";
import { misplacedError } from "./template.ts";

// A streamed body may be a huge file or never end, so it is buffered only up to these limits. If a
// placeholder is found by then, the whole body is buffered. If not, sending starts. The rest of a
// JSON body is then searched as it is sent, and a placeholder found there fails the upload.
const SEARCH_BYTES = 8 * 1024 * 1024;
const SEARCH_MILLISECONDS = 500;

type Bytes = Uint8Array<ArrayBuffer>;

/**
 * The result of `inspect`:
 * - `text`: the whole body, which has placeholders.
 * - `body`: the search read some or all of a stream and found no placeholder. Send `body` in place
 *   of that stream.
 * - `undefined`: the call can be passed on unchanged.
 */
export type SearchResult = { text: string } | { body: UploadBody } | undefined;

/** Decodes a body that has placeholders. Throws if the body is not valid UTF-8. */
function toText(chunks: Uint8Array[]): string {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return chunks.map((chunk) => decoder.decode(chunk, { stream: true })).join("") +
      decoder.decode();
  } catch {
    throw misplacedError("a body that is not JSON");
  }
}

/** Reads a body, and searches each chunk for placeholders. */
class BodySearch implements UploadBody {
  isFound = false;
  readonly buffered: Bytes[] = [];
  #puller: BytePuller;
  #matches: (chunk: Uint8Array) => boolean;
  #bytesRead = 0;
  #pendingRead: Promise<void> | undefined;

  constructor(source: unknown, placeholders: Placeholders) {
    this.#puller = new BytePuller(openSource(source), false);
    this.#matches = placeholders.matcher();
  }

  get isDone(): boolean {
    return this.#puller.isDone;
  }

  /** Buffers the whole body, but gives up at the search limits if no placeholder has been found. */
  async bufferBody(signal: FetchCall["signal"]): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timeout = new Promise((resolve) =>
      timer = setTimeout(resolve, SEARCH_MILLISECONDS, true)
    );
    try {
      for (let isAtLimit = false; !this.isDone && (this.isFound || !isAtLimit);) {
        signal?.throwIfAborted();
        // Allow one more read after the size limit is reached, to see the end of a body that is one
        // huge chunk.
        isAtLimit = this.#bytesRead >= SEARCH_BYTES;
        const read = this.isFound ? this.#read() : Promise.race([this.#read(), timeout]);
        const isTimedOut = await interruptible(read, (interrupt) => onAbort(signal, interrupt));
        if (isTimedOut) isAtLimit = true;
      }
    } catch (error) {
      this.cancel(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Returns whether the body has a placeholder, without buffering the body. */
  async scan(signal: FetchCall["signal"]): Promise<boolean> {
    try {
      while (!this.isDone && !this.isFound) {
        signal?.throwIfAborted();
        await this.#read();
        this.buffered.length = 0;
      }
      return this.isFound;
    } finally {
      this.cancel(signal?.reason);
    }
  }

  /**
   * Returns the next chunk to send: first the buffered chunks, and then the rest of the body.
   * Throws if a placeholder turns up in the rest.
   */
  async next(): Promise<Bytes | undefined> {
    while (this.buffered.length === 0 && !this.isDone) await this.#read();
    if (!this.isFound) return this.buffered.shift();
    throw new TypeError(
      "Cannot send an attachment late in a streamed body: give the body as a string, or " +
        "write it with jsonRequest and asBase64, which need no placeholder",
    );
  }

  cancel(reason: unknown): void {
    this.#puller.cancel(reason);
  }

  /** Reads one chunk. If `bufferBody` timed out on a read, this continues that read. */
  #read(): Promise<void> {
    return this.#pendingRead ??= Promise.resolve(this.#puller.pull()).then(() => {
      for (let piece; (piece = this.#puller.take(Infinity));) {
        // Copy the piece, since its memory may be reused.
        this.buffered.push(new Uint8Array(piece));
        this.#bytesRead += piece.length;
        this.isFound ||= this.#matches(piece);
      }
      this.#pendingRead = undefined;
    });
  }
}

/** Searches the body of `request` through a clone, so that `request` can still be passed on. */
async function inspectClone(
  request: Request,
  hasJsonType: boolean,
  placeholders: Placeholders,
  signal: FetchCall["signal"],
): Promise<SearchResult> {
  const search = new BodySearch(request.clone().body, placeholders);
  await search.bufferBody(signal);
  if (search.isFound) return { text: toText(search.buffered) };
  if (search.isDone || !hasJsonType) return void search.cancel(undefined);
  // Cancel the original body, which would otherwise buffer everything that is read from the clone.
  detach(() => request.body!.cancel());
  return { body: search };
}

/** Searches `call` for placeholders. Throws if it finds one in a URL, a header or a form. */
export async function inspect(call: FetchCall, placeholders: Placeholders): Promise<SearchResult> {
  const { url, headers, init, request, signal } = call;
  if (placeholders.isIn(url)) throw misplacedError("a URL");
  headers.forEach((value, name) => {
    if (placeholders.isIn(value)) throw misplacedError(`the header ${name}`);
  });
  const hasJsonType = /json/i.test(headers.get("content-type") ?? "");
  const isInBlob = async (blob: Blob, isJson: boolean): Promise<boolean> =>
    blob.size > 0 && blob.size < (isJson ? Infinity : SEARCH_BYTES) &&
    await new BodySearch(blob, placeholders).scan(signal);
  // `fetch` derives a default `Content-Type` from a string or a `Blob`. A body with placeholders is
  // sent as a stream, so set that header here.
  const setDefaultType = (type: string): void => {
    if (type && !headers.has("content-type")) headers.set("content-type", type);
  };

  let body: unknown = init.body;
  if (body === undefined || body === null) {
    if (!request || request.body === null || request.bodyUsed) return undefined;
    // Search a clone of the request, as a stream where possible. Fall back to a `Blob` in Firefox,
    // which has no `request.body`, and for a JSON body in any browser: a partly searched JSON body
    // has to be sent as a stream, which a browser can't do for every server.
    if (request.body !== undefined && (!hasJsonType || streamsToAnyServer())) {
      return await inspectClone(request, hasJsonType, placeholders, signal);
    }
    body = await request.clone().blob();
  }
  const content = contentInMemory(body);
  if (typeof content === "string") {
    setDefaultType("text/plain;charset=UTF-8");
    return placeholders.isIn(content) ? { text: content } : undefined;
  }
  if (content) return placeholders.matcher()(content) ? { text: toText([content]) } : undefined;
  if (typeof body !== "object" || body === null) return undefined;
  if (isBlob(body)) {
    const blob = body as Blob;
    if (!await isInBlob(blob, hasJsonType || /json/i.test(blob.type))) return undefined;
    setDefaultType(blob.type);
    return { text: toText([new Uint8Array(await blob.arrayBuffer())]) };
  }
  if ("getAll" in body) {
    for (const [name, value] of body as unknown as Iterable<[string, string | Blob]>) {
      const hasPlaceholder = placeholders.isIn(name) ||
        (typeof value === "string" ? placeholders.isIn(value) : await isInBlob(value, false));
      if (hasPlaceholder) throw misplacedError("a form, which is not JSON");
    }
    return undefined;
  }
  if (!hasJsonType || !("getReader" in body || Symbol.asyncIterator in body)) return undefined;
  const search = new BodySearch(body, placeholders);
  await search.bufferBody(signal);
  return search.isFound ? { text: toText(search.buffered) } : { body: search };
}
