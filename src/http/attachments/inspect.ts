/** Looking for placeholders in a call, whatever form its body has. */
import { detach, interruptible, onAbort } from "../../bytes/settle.ts";
import { contentInMemory, isBlob, openSource, type Step, toChunk } from "../../io/source.ts";
import { streamsToAnyServer } from "../fetch_traits.ts";
import type { Chunks } from "./upload.ts";
import type { Call } from "./call.ts";
import type { Placeholders } from "./placeholders.ts";
import { misplaced } from "./template.ts";

// The body of a `Request` may be a short text, a huge file or a live stream, and only reading it
// tells which. If no placeholder is found within these limits, it is sent as it is.
const LOOK_BYTES = 8 * 1024 * 1024;
const LOOK_MILLISECONDS = 500;

type Bytes = Uint8Array<ArrayBuffer>;

/**
 * What is to be sent: the `text` of a body that has placeholders, or the `chunks` of one that was
 * opened and had none. With neither, the call is passed on unchanged.
 */
export type Finding = { text: string } | { chunks: Chunks } | undefined;

function toText(chunks: Uint8Array[]): string {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return chunks.map((chunk) => decoder.decode(chunk, { stream: true })).join("") +
      decoder.decode();
  } catch {
    throw misplaced("a body that is not JSON");
  }
}

/** A body that is being read, and searched on the way. */
class Search implements Chunks {
  isFound = false;
  isDone = false;
  readonly held: Bytes[] = [];
  #cursor: ReturnType<typeof openSource>;
  #watch: (chunk: Uint8Array) => boolean;
  #pending: Promise<void> | undefined;

  constructor(source: unknown, placeholders: Placeholders) {
    this.#cursor = openSource(source);
    this.#watch = placeholders.watch();
  }

  /** Holds chunks until the body has ended, or has passed the limits with no placeholder. */
  async look(signal: Call["signal"]): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isLate = false;
    let wake = (): void => {};
    try {
      timer = setTimeout(() => (isLate = true, wake()), LOOK_MILLISECONDS);
      // The last chunk is not counted, so a text of any size that comes whole is seen to end.
      for (let size = 0; !this.isDone && (this.isFound || (size < LOOK_BYTES && !isLate));) {
        signal?.throwIfAborted();
        size += this.held.at(-1)?.length ?? 0;
        const read = new Promise<void>((resolve, reject) => {
          wake = resolve;
          this.#read().then(resolve, reject);
        });
        await interruptible(read, (interrupt) => onAbort(signal, interrupt));
      }
    } catch (error) {
      this.cancel(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Reads to the first placeholder or the end, and holds nothing. */
  async skim(signal: Call["signal"]): Promise<boolean> {
    while (!this.isDone && !this.isFound) {
      signal?.throwIfAborted();
      await this.#read();
      this.held.length = 0;
    }
    return this.isFound;
  }

  async next(): Promise<Bytes | undefined> {
    while (this.held.length === 0 && !this.isDone) await this.#read();
    if (!this.isFound) return this.held.shift();
    throw new TypeError(
      "Cannot send an attachment late in a streamed body: give the body as a string, or " +
        "write it with jsonRequest and asBase64, which need no placeholder",
    );
  }

  cancel(reason: unknown): void {
    if (!this.isDone) detach(() => this.#cursor.cancel(reason));
    this.isDone = true;
  }

  /** Reads one chunk. If `look` timed out on a read, this continues that read. */
  #read(): Promise<void> {
    return this.#pending ??= Promise.resolve(this.#cursor.next()).then((step) => {
      this.#hold(step);
      this.#pending = undefined;
    });
  }

  #hold(step: Step): void {
    if (step.done) {
      this.isDone = true;
      return this.#cursor.release();
    }
    const chunk = toChunk(step.value);
    // A copy, since a source may reuse its chunk.
    const bytes = typeof chunk === "string"
      ? new TextEncoder().encode(chunk)
      : new Uint8Array(chunk);
    if (bytes.length > 0) this.held.push(bytes);
    this.isFound ||= this.#watch(bytes);
  }
}

async function inspectClone(
  request: Request,
  saysJson: boolean,
  placeholders: Placeholders,
  signal: Call["signal"],
): Promise<Finding> {
  const search = new Search(request.clone().body, placeholders);
  await search.look(signal);
  if (search.isFound) return { text: toText(search.held) };
  if (search.isDone || !saysJson) return void search.cancel(undefined);
  // The other half of the clone would end up holding all that is read.
  detach(() => request.body!.cancel());
  return { chunks: search };
}

/** Searches `call`, and refuses a placeholder in a place where it can't be replaced. */
export async function inspect(call: Call, placeholders: Placeholders): Promise<Finding> {
  const { url, headers, init, request, signal } = call;
  if (placeholders.isIn(url)) throw misplaced("a URL");
  headers.forEach((value, name) => {
    if (placeholders.isIn(value)) throw misplaced(`the header ${name}`);
  });
  const saysJson = /json/i.test(headers.get("content-type") ?? "");
  const isInBlob = async (blob: Blob, isJson: boolean): Promise<boolean> =>
    blob.size > 0 && blob.size < (isJson ? Infinity : LOOK_BYTES) &&
    await new Search(blob, placeholders).skim(signal);
  const defaultType = (type: string): void => {
    if (type && !headers.has("content-type")) headers.set("content-type", type);
  };

  let body: unknown = init.body;
  if (body === undefined || body === null) {
    if (!request || request.body === null || request.bodyUsed) return undefined;
    // Firefox has no `body`, and no browser could send the opened body as a stream.
    if (request.body !== undefined && (!saysJson || streamsToAnyServer())) {
      return await inspectClone(request, saysJson, placeholders, signal);
    }
    body = await request.clone().blob();
  }
  const content = contentInMemory(body);
  if (typeof content === "string") {
    defaultType("text/plain;charset=UTF-8");
    return placeholders.isIn(content) ? { text: content } : undefined;
  }
  if (content) return placeholders.watch()(content) ? { text: toText([content]) } : undefined;
  if (typeof body !== "object" || body === null) return undefined;
  if (isBlob(body)) {
    const blob = body as Blob;
    if (!await isInBlob(blob, saysJson || /json/i.test(blob.type))) return undefined;
    defaultType(blob.type);
    return { text: toText([new Uint8Array(await blob.arrayBuffer())]) };
  }
  if ("getAll" in body) {
    for (const [name, value] of body as unknown as Iterable<[string, string | Blob]>) {
      const isThere = placeholders.isIn(name) ||
        (typeof value === "string" ? placeholders.isIn(value) : await isInBlob(value, false));
      if (isThere) throw misplaced("a form, which is not JSON");
    }
    return undefined;
  }
  if (!saysJson || !("getReader" in body || Symbol.asyncIterator in body)) return undefined;
  const search = new Search(body, placeholders);
  await search.look(signal);
  return search.isFound ? { text: toText(search.held) } : { chunks: search };
}
