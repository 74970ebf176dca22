/** The public names for stores. */
export type { AssetStore, ListableStore, StoreOptions } from "./asset_store.ts";
export { memoryStore } from "./memory_store.ts";
