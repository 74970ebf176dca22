import type { AssetStore } from "../stores/asset_store.ts";

/** Whether `value` has the methods of an `AssetStore`. */
export function isStore(value: unknown): value is AssetStore {
  const store = value as Partial<AssetStore> | null | undefined;
  return [store?.has, store?.get, store?.put].every((method) => typeof method === "function");
}
