import { checkRange, describe, functionOption, limitOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import type { LimitError } from "../../bytes/limit_error.ts";
import { PollIterator } from "../../bytes/poll_iterator.ts";
import type { ByteSource } from "../../io/types.ts";
import type { AssetError } from "../asset_error.ts";
import { checkChecksum } from "../checksum.ts";
import type { AssetCodec } from "../codec/asset_codec.ts";
import { AssetSource } from "../codec/asset_source.ts";
import { type Catalog, catalogOf } from "../codec/catalog.ts";
import { isStore, maxWantedOption } from "../options.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { Asset, AssetInput, AssetKinds, Checksum, Connection } from "../types.ts";
import type { Backend } from "./backend.ts";
import { Call, encodeScope } from "./call.ts";
import type { ClientState } from "./client_state.ts";
import { ConnectionTransport } from "./connection_transport.ts";
import { Download, type DownloadPlan } from "./download.ts";
import { getFile } from "./get_file.ts";
import { httpTransport } from "./http_transport.ts";
import { listMissing, putAssets, putFile } from "./put.ts";
import { ReconnectingTransport } from "./reconnecting_transport.ts";
import { ServerBackend } from "./server_backend.ts";
import { StoreBackend } from "./store_backend.ts";

/**
 * Gets and puts assets and files by checksum, on a server or in a store. Everything that it returns
 * has been verified. Its calls may overlap or nest.
 *
 * @example
 * ```ts
 * import { AssetClient, AssetCodec, AssetServer, memoryStore, textKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ text: textKind });
 * const server = new AssetServer(codec, memoryStore(), { accept: true });
 *
 * await using client = new AssetClient(codec, "http://localhost/assets", {
 *   fetch: (url, init) => server.fetch(new Request(url, init)), // leave out to use the network
 * });
 * const checksums = await client.put([{ kind: "text", value: "hello" }]);
 * for await (const asset of client.get(checksums)) console.log(asset.value);
 *
 * const file = await client.putFile("a source of any size");
 * console.log(await new Response(client.getFile(file, { start: 2, end: 8 })).text()); // source
 * ```
 */
export class AssetClient<Kinds extends AssetKinds = AssetKinds> {
  #state: ClientState;
  #closing: Promise<void> | undefined;

  /**
   * Makes a client. `server` is a server's URL, a connection to a server, or a store to use
   * directly. The client takes ownership of a connection. If `server` is a function, the client
   * calls it whenever it needs a new connection.
   */
  constructor(
    codec: AssetCodec<Kinds>,
    server: string | URL | Connection | AssetStore | (() => Connection | Promise<Connection>),
    options: {
      /** A store that `get` and `getFile` look in first, and fill with what they fetch. */
      cache?: AssetStore;
      /** How many times in a row to retry a request that fails with no progress. Default: 0. */
      retries?: number;
      /** Sent with each HTTP request. */
      headers?: RequestInit["headers"];
      /** Sends each HTTP request, in place of the global `fetch`. */
      fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
      /** The most checksums in one request. A longer list is split. Default: 100,000. */
      maxWanted?: number;
    } = {},
  ) {
    checkOptions(options, ["cache", "retries", "headers", "fetch", "maxWanted"]);
    const catalog = catalogOf(codec);
    const maxWanted = maxWantedOption(options.maxWanted);
    const retries = limitOption("retries", options.retries, 0);
    const { cache } = options;
    if (cache !== undefined && !isStore(cache)) {
      throw new TypeError(`cache must be a store, with has, get and put, got ${describe(cache)}`);
    }
    const backend = openBackend(catalog, server, options);
    const sharesConnection = !isUrl(server) && !isStore(server);
    this.#state = {
      catalog,
      backend,
      cache: cache && new StoreBackend(catalog, cache),
      sharesConnection,
      maxWanted,
      // A retry needs a new connection, and the client can make one only if `server` is a function.
      retries: sharesConnection && typeof server !== "function" ? 0 : retries,
      active: new Set(),
      isClosed: false,
    };
  }

  /**
   * Yields each asset once, in the order found, and then throws an `AssetError` if any was missing.
   * The request goes out at the first `next()`. Leaving the loop or aborting `signal` stops the
   * server's search. If `onError` is given, it is called for each asset that is missing, damaged,
   * too large or can't be decoded, and the other assets still arrive.
   */
  get(
    checksums: Iterable<Checksum>,
    options: {
      scope?: string;
      signal?: AbortSignal;
      onError?: (error: AssetError | LimitError, checksum: Checksum) => void;
    } = {},
  ): AsyncIterableIterator<Asset<Kinds>> & AsyncDisposable & Disposable {
    checkOptions(options, ["scope", "signal", "onError"]);
    const { catalog } = this.#state;
    const plan: DownloadPlan<Asset<Kinds>> = {
      scope: encodeScope(options.scope),
      onError: functionOption("onError", options.onError),
      checksums: toChecksumSet(checksums),
      verify: catalog.verify,
      decode: (checksum, content) => catalog.decode(checksum, content) as Asset<Kinds>,
    };
    return new PollIterator((wake) => new Download(this.#state, plan, wake), options.signal);
  }

  /**
   * Resolves to the checksums that the server or store lacks, in the order given and without
   * duplicates. A server answers only if it would accept an upload.
   */
  async missing(
    checksums: Iterable<Checksum>,
    options: { scope?: string; signal?: AbortSignal } = {},
  ): Promise<Checksum[]> {
    checkOptions(options, ["scope", "signal"]);
    const scope = encodeScope(options.scope);
    const asked = toChecksumSet(checksums);
    const call = new Call(this.#state, scope, options.signal);
    return await call.run(() => listMissing(call, asked));
  }

  /**
   * Sends the assets that the server or store lacks. Once all are stored, resolves to a checksum
   * for each of `assets`, in the order given.
   */
  async put(
    assets: Iterable<AssetInput<Kinds>> | AsyncIterable<AssetInput<Kinds>>,
    options: { scope?: string; signal?: AbortSignal } = {},
  ): Promise<Checksum[]> {
    checkOptions(options, ["scope", "signal"]);
    const scope = encodeScope(options.scope);
    const source = new AssetSource(assets);
    const call = new Call(this.#state, scope, options.signal);
    return await call.run(() => putAssets(call, source));
  }

  /**
   * Stores a file of any size as chunks, and sends only the chunks that the server or store lacks.
   * Once the whole file is stored, resolves to a checksum that depends only on the file's bytes.
   * `onProgress` gets the number of bytes stored so far, and the source's size if that is known.
   */
  async putFile(
    source: ByteSource,
    options: {
      scope?: string;
      signal?: AbortSignal;
      onProgress?: (bytes: number, total: number | undefined) => void;
    } = {},
  ): Promise<Checksum> {
    checkOptions(options, ["scope", "signal", "onProgress"]);
    const onProgress = functionOption("onProgress", options.onProgress);
    const call = new Call(this.#state, encodeScope(options.scope), options.signal);
    return await call.run(() => putFile(call, source, onProgress));
  }

  /**
   * Streams the file that `putFile` stored, or its bytes from `start` up to but not including
   * `end`. Each chunk is verified before any of its bytes are returned. Nothing is fetched until
   * the stream is read. `onProgress` gets the number of bytes returned so far, and the number that
   * the stream will return in all.
   */
  getFile(
    checksum: Checksum,
    options: {
      start?: number;
      end?: number;
      scope?: string;
      signal?: AbortSignal;
      onProgress?: (bytes: number, total: number) => void;
    } = {},
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    checkOptions(options, ["start", "end", "scope", "signal", "onProgress"]);
    checkChecksum(checksum);
    const { start = 0, end = Infinity, signal } = options;
    checkRange("start", start, 0, Infinity);
    if (end !== Infinity) checkRange("end", end, start, Infinity);
    const onProgress = functionOption("onProgress", options.onProgress);
    const scope = encodeScope(options.scope);
    return getFile(() => new Call(this.#state, scope, signal), {
      checksum,
      start,
      end,
      onProgress,
    });
  }

  /**
   * Fails every unfinished call with the code `"closed"`, and closes the connection if there is
   * one.
   */
  close(): Promise<void> {
    const state = this.#state;
    if (!state.isClosed) {
      state.isClosed = true;
      // Stop the newest call first. Its request may be queued behind an older call's request, and
      // would be sent as soon as that older call stopped.
      for (const call of [...state.active].reverse()) call.onClose();
      this.#closing = state.backend.close();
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

function isUrl(server: unknown): server is string | URL {
  return typeof server === "string" || server instanceof URL;
}

function openBackend(
  catalog: Catalog,
  server: ConstructorParameters<typeof AssetClient>[1],
  options: Parameters<typeof httpTransport>[2],
): Backend {
  if (isUrl(server)) {
    return new ServerBackend(catalog, httpTransport(catalog, String(server), options));
  }
  if (isStore(server)) return new StoreBackend(catalog, server);
  return typeof server === "function"
    ? new ServerBackend(catalog, new ReconnectingTransport(catalog, server))
    : new ServerBackend(catalog, new ConnectionTransport(catalog, server));
}

function toChecksumSet(checksums: Iterable<Checksum>): Set<Checksum> {
  if (typeof checksums !== "object" || typeof checksums?.[Symbol.iterator] !== "function") {
    throw new TypeError(`The checksums must be an iterable of them, got ${describe(checksums)}`);
  }
  const set = new Set(checksums);
  set.forEach(checkChecksum);
  return set;
}
