import { Pace } from "../../bytes/turns.ts";
import { FRAME_WORK } from "../pacing.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { Checksum } from "../types.ts";
import { DamageRecord } from "./damage_record.ts";

const MAX_CONCURRENT_CALLS = 16;

/** Returns the checksums whose assets are absent from `store` or known to be damaged, in order. */
export async function findMissing(
  store: AssetStore,
  checksums: readonly Checksum[],
  signal: AbortSignal,
): Promise<Checksum[]> {
  const damage = DamageRecord.of(store);
  const isPresent = new Uint8Array(checksums.length);
  const pace = new Pace();
  let pause: Promise<void> | undefined;
  let next = 0;

  async function worker(): Promise<void> {
    while (next < checksums.length) {
      signal.throwIfAborted();
      const index = next++;
      const checksum = checksums[index]!;
      if (!damage.has(checksum) && await store.has(checksum, { signal })) isPresent[index] = 1;
      // When one worker yields to the event loop, all of them wait for the same promise. Otherwise
      // the others would keep the event loop blocked.
      await (pause = pace.spend(FRAME_WORK) ?? pause);
    }
  }

  const length = Math.min(checksums.length, MAX_CONCURRENT_CALLS);
  // After a failure, moving `next` to the end stops the other workers.
  await Promise.all(Array.from({ length }, worker)).finally(() => next = checksums.length);
  return checksums.filter((_, index) => !isPresent[index]);
}
