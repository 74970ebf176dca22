/** The public names for stores. */
export type { AssetStore, ListableStore, StoreOptions } from "./asset_store.ts";
export { memoryStore } from "./memory_store.ts";
export { directoryStore } from "./directory_store.ts";
export { httpStore } from "./http_store.ts";
