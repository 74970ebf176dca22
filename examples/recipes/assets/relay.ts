import { type AssetClient, type AssetCodec, AssetServer } from "@sluice/sluice";

/** A server that passes each request on to `upstream`. What that lacks is missing here too. */
export function relayServer(
  codec: AssetCodec,
  upstream: AssetClient,
  onError?: (error: unknown) => void,
): AssetServer {
  return new AssetServer(codec, async (wanted, found, { scope, signal }) => {
    const assets = upstream.get(wanted, {
      scope,
      signal,
      onError(error) {
        if (error.code !== "missing") throw error;
      },
    });
    for await (const asset of assets) await found(asset);
  }, { onError });
}
