/** The server of the transport suite, wherever it runs. A request's scope says how it behaves. */
import { AssetCodec, AssetServer, bytesKind, textKind } from "../../mod.ts";
import { noise } from "../support/bytes.ts";
import { sum } from "./oracle.ts";

export const codec = new AssetCodec({ text: textKind, bytes: bytesKind });
const stored = (kind, value) => ({ kind, value, checksum: sum(kind, value) });

export const TEXTS = Array.from({ length: 300 }, (_, i) => stored("text", `text ${i}`));
export const EMPTY = [stored("text", ""), stored("bytes", new Uint8Array(0))];
export const BLOCKS = Array.from({ length: 24 }, (_, i) => stored("bytes", noise(300_000, i)));
export const HUGE = stored("bytes", noise(5_000_000));
export const MAX_WANTED = 40_000;

export function makeServer() {
  const all = new Map([...TEXTS, ...EMPTY, ...BLOCKS, HUGE].map((one) => [one.checksum, one]));
  let aborted: Promise<unknown> | undefined;
  return new AssetServer(codec, async (wanted, found, { scope, signal }) => {
    const assets = [...wanted].flatMap((checksum) => all.get(checksum) ?? []);
    if (scope === "at once") return void await Promise.all(assets.map(found));
    if (scope === "once the last search has aborted") await aborted;
    if (scope === "never end" || scope === "never yield") {
      aborted = new Promise((resolve) => signal.addEventListener("abort", resolve));
    }
    for (const asset of assets) await found(asset);
    if (scope === "fail") throw new Error("private");
    if (scope === "never end") await new Promise(() => {});
    while (scope === "never yield" && !signal.aborted) await found(assets[0]).catch(() => {});
  }, { onError() {}, maxWanted: MAX_WANTED });
}
