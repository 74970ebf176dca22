// deno-lint-ignore-file require-await -- a bad argument must reject, as it does in the other stores
import { checkBytes } from "../../bytes/arguments.ts";
import type { Checksum } from "../types.ts";
import { checkCall, checkSize, type ListableStore } from "./asset_store.ts";

/**
 * Makes a store that keeps its assets in memory, with no limit on their number.
 *
 * @example
 * ```ts
 * import { memoryStore } from "@sluice/sluice";
 *
 * const store = memoryStore();
 * for await (const checksum of store.keys()) await store.delete(checksum);
 * ```
 */
export function memoryStore(): ListableStore {
  // Bytes are copied on the way in and out, so that no caller can change what is stored.
  const assets = new Map<Checksum, Uint8Array>();
  return {
    async has(checksum, options) {
      checkCall(checksum, options);
      return assets.has(checksum);
    },
    async get(checksum, options) {
      checkCall(checksum, options);
      const bytes = assets.get(checksum);
      if (bytes) checkSize(checksum, bytes.length, options);
      return bytes?.slice();
    },
    async put(checksum, bytes, options) {
      checkCall(checksum, options);
      checkBytes("bytes", bytes);
      assets.set(checksum, new Uint8Array(bytes));
    },
    async delete(checksum) {
      checkCall(checksum, undefined);
      return assets.delete(checksum);
    },
    async *keys() {
      yield* assets.keys();
    },
  };
}
