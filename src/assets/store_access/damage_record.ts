import type { Checksum } from "../types.ts";

/** A record holds at most this many checksums, and drops the oldest to make room. */
const MAX_CHECKSUMS = 100_000;

const records = /* @__PURE__ */ new WeakMap<object, DamageRecord>();

/**
 * The assets that were found damaged in one store or on one server. They count as missing, so the
 * next `put` sends them again, which repairs them.
 */
export class DamageRecord {
  #checksums = new Set<Checksum>();

  /** Returns the record for `store`. All clients and servers that use the same object share it. */
  static of(store: object): DamageRecord {
    if (!records.has(store)) records.set(store, new DamageRecord());
    return records.get(store)!;
  }

  has(checksum: Checksum): boolean {
    return this.#checksums.has(checksum);
  }

  add(checksum: Checksum): void {
    const checksums = this.#checksums.add(checksum);
    if (checksums.size > MAX_CHECKSUMS) checksums.delete(checksums.values().next().value!);
  }

  delete(checksum: Checksum): void {
    this.#checksums.delete(checksum);
  }
}
