import { checkOptions } from "../../bytes/check_options.ts";
import { limitOption } from "../../bytes/arguments.ts";
import { LimitError } from "../../bytes/limit_error.ts";
import { checkChecksum } from "../checksum.ts";
import type { Checksum } from "../types.ts";
import { DEFAULT_MAX_ASSET_SIZE, MAX_KIND_SIZE } from "../wire.ts";

/**
 * Keeps bytes under their checksums. A store does not interpret or verify the bytes: that is left
 * to the client or server that reads them. The bytes are exactly what the checksum covers: the
 * length of the kind's name, that name, and the payload. A store of your own may ignore `options`.
 */
export interface AssetStore {
  /** Whether something is stored under `checksum`. */
  has(checksum: Checksum, options?: StoreOptions): Promise<boolean>;
  /** What is stored under `checksum`, if anything. The caller owns the result. */
  get(checksum: Checksum, options?: StoreOptions): Promise<Uint8Array | undefined>;
  /** Stores `bytes`, replacing whatever was there. `bytes` is *borrowed* until the call settles. */
  put(checksum: Checksum, bytes: Uint8Array, options?: StoreOptions): Promise<void>;
}

/** What a client or a server tells a store about one call. */
export interface StoreOptions {
  /** Aborts when the caller no longer wants the result. */
  signal?: AbortSignal;
  /**
   * The largest payload that the caller accepts: 64 MiB by default. `get` fails with a `LimitError`
   * instead of loading a larger asset.
   */
  maxAssetSize?: number;
}

/** A store that can also list and delete its assets. */
export interface ListableStore extends AssetStore {
  /**
   * The checksums of all assets, in no particular order. An asset that is put or deleted during the
   * iteration may be left out.
   */
  keys(): AsyncIterableIterator<Checksum>;
  /** Deletes an asset, and resolves to whether it was there. */
  delete(checksum: Checksum): Promise<boolean>;
}

const OPTION_NAMES = ["signal", "maxAssetSize"];

/** Checks the arguments that all methods of a store share. Call it before any I/O. */
export function checkCall(checksum: Checksum, options: StoreOptions | undefined): void {
  checkChecksum(checksum);
  checkOptions(options, OPTION_NAMES);
  limitOption("maxAssetSize", options?.maxAssetSize, 0);
  options?.signal?.throwIfAborted();
}

/**
 * Throws if a stored asset of `size` bytes is too large. `maxAssetSize` limits only the payload, so
 * this allows extra room for the longest kind name and its length byte.
 */
export function checkSize(
  checksum: Checksum,
  size: number,
  options: StoreOptions | undefined,
): void {
  const limit = options?.maxAssetSize ?? DEFAULT_MAX_ASSET_SIZE;
  if (size > limit + 1 + MAX_KIND_SIZE) {
    throw new LimitError(`The stored asset ${checksum}`, { option: "maxAssetSize", limit });
  }
}

/** An asset's path relative to the store's directory or URL, in the form `ab/cdef…`. */
export function storedName(checksum: Checksum): string {
  return `${checksum.slice(0, 2)}/${checksum.slice(2)}`;
}
