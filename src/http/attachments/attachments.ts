import { describe, functionOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { DISPOSE } from "../../bytes/dispose.ts";
import { abortError } from "../../bytes/settle.ts";
import { contentInMemory, isBlobOrFile } from "../../io/source.ts";
import type { BlobLike, LocalFile } from "../../io/types.ts";
import { asBase64, type JsonWritable } from "../../json/write/mod.ts";
import { embeddingOf } from "../../json/write/internal.ts";
import { type Fetch, toCall } from "./call.ts";
import { cancelUnclaimed } from "./claims.ts";
import { refuseHashOf } from "./hashed_body.ts";
import { inspect } from "./inspect.ts";
import { Placeholders } from "./placeholders.ts";
import { RequestSender } from "./sender.ts";
import { toTemplate } from "./template.ts";

const STRING_FORMS = ["base64", "base64url", "hex", "text"];

function toContent(content: unknown): JsonWritable {
  if (typeof content === "object" && content !== null) {
    if (STRING_FORMS.includes(embeddingOf(content)?.form ?? "")) return content as JsonWritable;
    if (contentInMemory(content) || isBlobOrFile(content)) return asBase64(content as Blob);
  }
  const found = embeddingOf(content) ? "JSON that is not a string" : describe(content);
  throw new TypeError(
    "An attachment must be a Blob, bytes, or what asBase64, asHex, asDataUrl or asText gave, " +
      `got ${found}${content instanceof Promise ? ": await it first" : ""}`,
  );
}

/**
 * Sends files of any size, in flat memory, through a client that calls `JSON.stringify` itself. Put
 * a placeholder from `add` where the content belongs, and have the client use this object's
 * `fetch`, which replaces the placeholder with the streamed content.
 *
 * @example
 * ```ts
 * import { Attachments } from "@sluice/sluice";
 *
 * await using server = Deno.serve({ hostname: "127.0.0.1", port: 0 }, (r) => new Response(r.body));
 * using files = new Attachments();
 * const body = JSON.stringify({ data: files.add(new Blob(["any size"])) });
 * const url = `http://127.0.0.1:${server.addr.port}/`;
 * const response = await files.fetch(url, { method: "POST", body });
 * console.log(await response.json()); // { data: "YW55IHNpemU=" }
 * ```
 */
export class Attachments {
  /**
   * A `fetch` that replaces each placeholder in a JSON body with its content, and passes any other
   * request through. It can be passed around unbound. It rejects before sending anything if a
   * placeholder was deleted or is outside a JSON body, if a stream was already sent, or if the
   * client has hashed the body.
   */
  readonly fetch: typeof fetch;
  #sender: RequestSender;
  #placeholders = new Placeholders();
  #contents = new Map<string, JsonWritable>();
  #isDisposed = false;

  /**
   * Makes an empty set of attachments. Requests are sent with `options.fetch`, which defaults to
   * the global `fetch` at the time of this call. While a body with attachments is being sent,
   * `onProgress` gets the number of bytes sent so far. A retry counts from 0 again.
   */
  constructor(
    options: {
      fetch?: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
      onProgress?: (bytes: number, total: number | undefined) => void;
    } = {},
  ) {
    checkOptions(options, ["fetch", "onProgress"]);
    const { fetch: inner = globalThis.fetch, onProgress } = options;
    if (typeof inner !== "function") {
      throw new TypeError(`fetch must be a function, got ${describe(inner)}`);
    }
    functionOption("onProgress", onProgress ?? undefined);
    this.#sender = new RequestSender(inner, onProgress);
    this.fetch = ((...args: Parameters<Fetch>) => this.#fetch(args)) as typeof fetch;
  }

  /**
   * Returns a placeholder for `content`. The placeholder may appear anywhere inside a JSON string,
   * any number of times. A `LocalFile`, a `Blob` or bytes become base64. Nothing is read or copied
   * until it is sent.
   */
  add(content: LocalFile | Blob | BlobLike | ArrayBuffer | ArrayBufferView | JsonWritable): string {
    if (this.#isDisposed) throw new TypeError("Cannot add to Attachments that were disposed of");
    const checked = toContent(content);
    const placeholder = this.#placeholders.issue();
    this.#contents.set(placeholder, checked);
    return placeholder;
  }

  /**
   * Removes an attachment. If its content is a stream that was never sent, closes that stream.
   * Returns whether the attachment existed. An upload that is in progress continues.
   */
  delete(placeholder: string): boolean {
    const content = this.#contents.get(placeholder);
    if (content) cancelUnclaimed(content, abortError("The attachment was deleted"));
    return this.#contents.delete(placeholder);
  }

  /** Deletes every attachment, and fails the uploads that are under way. */
  [DISPOSE](): void {
    this.#isDisposed = true;
    this.#sender.stopAll(abortError("The Attachments were disposed of during the upload"));
    for (const placeholder of this.#contents.keys()) this.delete(placeholder);
  }

  async #fetch(args: Parameters<Fetch>): Promise<Response> {
    if (this.#placeholders.isUnused) return this.#sender.fetch(...args);
    const call = toCall(args[0], args[1]);
    const found = await inspect(call, this.#placeholders);
    if (!found) return this.#sender.fetch(...args);
    if ("body" in found) return this.#sender.send(call, found.body);
    const type = call.headers.get("content-type") ?? "";
    const template = toTemplate(found.text, type, this.#placeholders, this.#contents);
    await refuseHashOf(found.text, call.headers);
    return this.#sender.sendFilled(call, template);
  }
}
