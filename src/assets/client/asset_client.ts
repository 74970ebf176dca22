import { describe } from "../../bytes/arguments.ts";
import { PollIterator, type Producer } from "../../bytes/poll_iterator.ts";
import type { AssetCodec } from "../codec/asset_codec.ts";
import { catalogOf } from "../codec/catalog.ts";
import { checkChecksum } from "../checksum.ts";
import { ConnectionTransport } from "./connection_transport.ts";
import { type ClientState, Download } from "./download.ts";
import { httpTransport } from "./http_transport.ts";
import { encodeScope } from "./request_encoder.ts";
import { maxWantedOption } from "../max_wanted.ts";
import type { Asset, AssetKinds, Checksum, Connection } from "../types.ts";

/**
 * Asks a server for assets by checksum, and hands over each one as it arrives.
 *
 * @example
 * ```ts
 * import { AssetClient, AssetCodec, AssetServer, textKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ text: textKind });
 * const hello = { kind: "text", value: "hello" } as const;
 * const server = new AssetServer(codec, (_wanted, found) => found(hello));
 *
 * await using client = new AssetClient(codec, "http://localhost/assets", {
 *   fetch: (url, init) => server.fetch(new Request(url, init)), // leave out to use the network
 * });
 * for await (const asset of client.get([await codec.checksum(hello)])) console.log(asset.value);
 * ```
 */
export class AssetClient<Kinds extends AssetKinds = AssetKinds> {
  #state: ClientState;
  #closing: Promise<void> | undefined;

  /**
   * Makes a client of the server at a URL, or at the other end of a connection, which it then owns.
   * `headers` and `fetch` apply to HTTP. A list longer than `maxWanted`, by default 100,000, is split
   * into several requests.
   */
  constructor(
    codec: AssetCodec<Kinds>,
    server: string | URL | Connection,
    options: {
      headers?: RequestInit["headers"];
      fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
      maxWanted?: number;
    } = {},
  ) {
    const catalog = catalogOf(codec);
    const maxWanted = maxWantedOption(options.maxWanted);
    const transport = typeof server === "string" || server instanceof URL
      ? httpTransport(catalog, String(server), options)
      : new ConnectionTransport(catalog, server);
    this.#state = { transport, maxWanted, active: new Set(), isClosed: false };
  }

  /**
   * Yields each asset once, in the order found, and then throws an `AssetError` if any was missing.
   * The request goes out at the first `next()`. Leaving the loop, or `signal`, stops the server's
   * search. Calls may overlap or nest.
   */
  get(
    checksums: Iterable<Checksum>,
    options: { scope?: string; signal?: AbortSignal } = {},
  ): AsyncIterableIterator<Asset<Kinds>> & AsyncDisposable & Disposable {
    if (typeof checksums !== "object" || typeof checksums?.[Symbol.iterator] !== "function") {
      throw new TypeError(`The checksums must be an iterable of them, got ${describe(checksums)}`);
    }
    const scope = options.scope === undefined ? undefined : encodeScope(options.scope);
    const request = { checksums: new Set(checksums), scope };
    request.checksums.forEach(checkChecksum);
    const open = (wake: () => void): Producer<Asset> => new Download(this.#state, request, wake);
    return new PollIterator(open, options.signal) as PollIterator<Asset<Kinds>>;
  }

  /** Fails every unfinished `get` with the code `"closed"`, and closes the connection if there is one. */
  close(): Promise<void> {
    if (!this.#state.isClosed) {
      this.#state.isClosed = true;
      // Last first, so that no waiting request is sent just because the one before it has stopped.
      const downloads = [...this.#state.active].reverse();
      for (const download of downloads) download.stop(undefined);
      this.#closing = this.#state.transport.close();
      for (const download of downloads) download.wake();
    }
    return this.#closing ?? Promise.resolve();
  }

  /** Begins to close the client. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Closes the client. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
