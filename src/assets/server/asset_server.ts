import { describe, functionOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { detach } from "../../bytes/settle.ts";
import type { AssetCodec } from "../codec/asset_codec.ts";
import { catalogOf } from "../codec/catalog.ts";
import { isStore, maxWantedOption } from "../options.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { AssetKinds, Connection, FindAssets, FindContext } from "../types.ts";
import { ServedConnection } from "./serve_connection.ts";
import { serveHttp } from "./serve_http.ts";
import type { ServerSettings } from "./settings.ts";

/**
 * Serves assets from a store or from a search of your own, over HTTP or any connection. It sends
 * each asset as soon as it is found, and keeps no state between requests.
 *
 * @example
 * ```ts
 * import { AssetClient, AssetCodec, AssetServer, memoryStore, Pipe, textKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ text: textKind });
 * const server = new AssetServer(codec, memoryStore(), { accept: true });
 *
 * const [up, down] = [new Pipe(), new Pipe()];
 * server.serve({ readable: up.reader, writable: down.writer });
 * await using client = new AssetClient(codec, { readable: down.reader, writable: up.writer });
 * const checksums = await client.put([{ kind: "text", value: "hello" }]);
 * for await (const asset of client.get(checksums)) console.log(asset.value); // hello
 * ```
 */
export class AssetServer<Kinds extends AssetKinds = AssetKinds> {
  /** An HTTP handler, already bound: for `Deno.serve`, `Bun.serve`, Hono or a Worker's `fetch`. */
  readonly fetch: (request: Request) => Promise<Response>;
  #settings: ServerSettings;

  /** Makes a server that reads from a store, or searches with a function. */
  constructor(
    codec: AssetCodec<Kinds>,
    find: FindAssets<Kinds> | AssetStore,
    options: {
      /**
       * Allows uploads into the store. Pass a function to decide for each request. Default: false.
       */
      accept?: boolean | ((context: FindContext) => boolean | Promise<boolean>);
      /**
       * Called with the server's own failures, whose details are not sent to the client. Default:
       * `console.error`.
       */
      onError?: (error: unknown, context: FindContext) => void;
      /** The most checksums in one request. Default: 100,000. */
      maxWanted?: number;
    } = {},
  ) {
    checkOptions(options, ["accept", "onError", "maxWanted"]);
    const catalog = catalogOf(codec);
    const { accept = false, onError = (error: unknown) => console.error(error) } = options;
    const store = isStore(find) ? find : undefined;
    if (!store && typeof find !== "function") {
      throw new TypeError(`find must be a function or a store, got ${describe(find)}`);
    }
    functionOption("onError", onError);
    if (typeof accept !== "boolean" && typeof accept !== "function") {
      throw new TypeError(`accept must be true, false or a function, got ${describe(accept)}`);
    }
    if (accept && !store) {
      throw new TypeError("accept needs a store to put uploads in, and this server has a search");
    }
    this.#settings = {
      catalog,
      maxWanted: maxWantedOption(options.maxWanted),
      source: find as AssetStore | FindAssets,
      spareBuffers: [],
      async storeForUploads(context): Promise<AssetStore | undefined> {
        const isAccepted = typeof accept === "function" ? await accept(context) : accept;
        return isAccepted === true ? store : undefined;
      },
      report: (error, context) => detach(() => onError(error, context)),
    };
    this.fetch = (request) => serveHttp(this.#settings, request);
  }

  /**
   * Answers requests on `connection` until the client ends it, and then closes it. Rejects if the
   * connection fails or `signal` aborts. The promise need not be awaited: it never causes an
   * unhandled rejection.
   */
  serve(connection: Connection, options: { signal?: AbortSignal } = {}): Promise<void> {
    checkOptions(options, ["signal"]);
    return new ServedConnection(this.#settings, connection, options.signal).closed;
  }
}
