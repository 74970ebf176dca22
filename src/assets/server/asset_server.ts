import { describe } from "../../bytes/arguments.ts";
import type { ServerSettings } from "./answer.ts";
import type { AssetCodec } from "../codec/asset_codec.ts";
import { catalogOf } from "../codec/catalog.ts";
import { maxWantedOption } from "../max_wanted.ts";
import { ServedConnection } from "./serve_connection.ts";
import { serveHttp } from "./serve_http.ts";
import type { AssetKinds, Connection, FindAssets, FindContext } from "../types.ts";

/**
 * Answers requests for assets, over HTTP or any connection. It sends each asset the moment that it is
 * found, and collects nothing.
 *
 * @example
 * ```ts
 * import { AssetClient, AssetCodec, AssetServer, Pipe, textKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ text: textKind });
 * const hello = { kind: "text", value: "hello" } as const;
 * const store = new Map([[await codec.checksum(hello), hello]]);
 *
 * const server = new AssetServer(codec, async (wanted, found) => {
 *   for (const checksum of wanted) {
 *     const asset = store.get(checksum);
 *     if (asset) await found(asset);
 *   }
 * });
 *
 * const [up, down] = [new Pipe(), new Pipe()];
 * server.serve({ readable: up.reader, writable: down.writer });
 * await using client = new AssetClient(codec, { readable: down.reader, writable: up.writer });
 * for await (const asset of client.get(store.keys())) console.log(asset.value); // hello
 * ```
 */
export class AssetServer<Kinds extends AssetKinds = AssetKinds> {
  /** An HTTP handler, already bound: for `Deno.serve`, `Bun.serve`, Hono or a Worker's `fetch`. */
  readonly fetch: (request: Request) => Promise<Response>;
  #settings: ServerSettings;

  /**
   * Makes a server that searches with `find`. A client learns that a search failed but never why:
   * that goes to `onError`, by default `console.error`. `maxWanted` bounds the checksums in one
   * request, and is 100,000 by default.
   */
  constructor(
    codec: AssetCodec<Kinds>,
    find: FindAssets<Kinds>,
    options: { onError?: (error: unknown, context: FindContext) => void; maxWanted?: number } = {},
  ) {
    const catalog = catalogOf(codec);
    const { onError = (error: unknown) => console.error(error) } = options;
    for (const [name, value] of Object.entries({ find, onError })) {
      if (typeof value !== "function") {
        throw new TypeError(`${name} must be a function, got ${describe(value)}`);
      }
    }
    const maxWanted = maxWantedOption(options.maxWanted);
    this.#settings = { catalog, find: find as FindAssets, maxWanted, onError };
    this.fetch = (request) => serveHttp(this.#settings, request);
  }

  /**
   * Answers requests on `connection` until the client ends it, and then closes it. Rejects if the
   * connection fails or `signal` aborts; left unawaited, that is not an unhandled rejection.
   */
  serve(connection: Connection, options: { signal?: AbortSignal } = {}): Promise<void> {
    return new ServedConnection(this.#settings, connection, options.signal).closed;
  }
}
