/** Checks of the arguments that the client and the server both take. */
import { limitOption } from "../bytes/arguments.ts";
import type { AssetStore } from "./stores/asset_store.ts";

export function maxWantedOption(value: number | undefined): number {
  if (value === 0) throw new RangeError("maxWanted must be an integer of 1 or more, got 0");
  return limitOption("maxWanted", value, 100_000);
}

export function isStore(value: unknown): value is AssetStore {
  const store = value as Partial<AssetStore> | null | undefined;
  return [store?.has, store?.get, store?.put].every((method) => typeof method === "function");
}
