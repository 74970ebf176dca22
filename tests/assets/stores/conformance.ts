/** What every store must do. */
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { LimitError } from "../../../mod.ts";
import { noise, toArray } from "../../support/bytes.ts";
import { probeSignal, rejection } from "../../support/probes.ts";

export const sha256 = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");

/** The checksum and the bytes of an asset of `size` bytes. */
export function sample(size: number, seed = 1): [string, Uint8Array] {
  const bytes = noise(size, seed);
  return [sha256(bytes), bytes];
}

/** Each check gets an empty store. */
export const STORE_CHECKS = {
  async "gives back what was put, and nothing else"(store) {
    for (const size of [1, 300, 65_537, 2_500_000]) {
      const [checksum, bytes] = sample(size);
      assertEquals([await store.has(checksum), await store.get(checksum)], [false, undefined]);
      assertEquals(await store.put(checksum, bytes), undefined);
      assertEquals(await store.has(checksum), true);
      const got = await store.get(checksum);
      assertEquals([sha256(got), got.buffer.byteLength], [checksum, size]);
    }
  },

  async "shares no memory with its caller"(store) {
    const [checksum, bytes] = sample(100);
    const lent = Buffer.concat([noise(7), bytes, noise(7)]).subarray(7, 107);
    await store.put(checksum, lent);
    assertEquals(new Uint8Array(lent), bytes);
    lent.fill(0);
    (await store.get(checksum)).fill(0);
    assertEquals(await store.get(checksum), bytes);
  },

  async "replaces damage when an asset is put again"(store) {
    const [checksum, bytes] = sample(100);
    for (const size of [5, 100, 500]) {
      await store.put(checksum, noise(size, 9));
      await store.put(checksum, bytes);
      assertEquals(await store.get(checksum), bytes);
    }
  },

  async "takes many calls at once, also for one asset"(store) {
    const { signal, listeners } = probeSignal();
    const all = Array.from({ length: 80 }, (_, i) => sample(1000 + i % 70, 1 + i % 70));
    const results = Promise.all(all.map(async ([checksum, bytes]) => {
      await store.put(checksum, bytes, { signal });
      assertEquals(sha256(await store.get(checksum, { signal })), checksum);
    }));
    assert(listeners.size <= 1);
    await results;
    assertEquals(listeners.size, 0);
  },

  async "refuses a bad argument"(store) {
    const [checksum, bytes] = sample(10);
    const upwards = `../${checksum.slice(3)}`;
    for (const bad of [upwards, checksum.toUpperCase(), checksum + "0", "", [checksum], null]) {
      for (const method of ["has", "get", "delete"].filter((name) => name in store)) {
        await assertRejects(() => store[method](bad), TypeError, "64 lower-case hex");
      }
      await assertRejects(() => store.put(bad, bytes), TypeError, "64 lower-case hex");
    }
    await assertRejects(() => store.put(checksum, "text"), TypeError, "Uint8Array");
    await assertRejects(() => store.get(checksum, { maxassetsize: 1 }), TypeError, "maxAssetSize");
    assertEquals(await store.has(checksum), false);
  },

  async "does not load more than maxAssetSize and the longest name of a kind"(store) {
    const [checksum, bytes] = sample(1256);
    await store.put(checksum, bytes);
    assertEquals(await store.get(checksum, { maxAssetSize: 1000 }), bytes);
    const error = await assertRejects(() => store.get(checksum, { maxAssetSize: 999 }), LimitError);
    assertEquals([error.option, error.limit], ["maxAssetSize", 999]);
  },

  async "does nothing once its signal has aborted"(store) {
    const [checksum, bytes] = sample(10);
    const signal = AbortSignal.abort(new Error("stop"));
    assertStrictEquals(await rejection(store.put(checksum, bytes, { signal })), signal.reason);
    assertStrictEquals(await rejection(store.get(checksum, { signal })), signal.reason);
    assertEquals(await store.has(checksum), false);
  },
};

export const LISTING_CHECKS = {
  async "lists and deletes its assets"(store) {
    assertEquals(await toArray(store.keys()), []);
    const all = Array.from({ length: 40 }, (_, i) => sample(10 + i));
    await Promise.all(all.map(([checksum, bytes]) => store.put(checksum, bytes)));
    assertEquals((await toArray(store.keys())).sort(), all.map(([checksum]) => checksum).sort());
    for await (const checksum of store.keys()) {
      assertEquals([await store.delete(checksum), await store.delete(checksum)], [true, false]);
    }
    assertEquals([await toArray(store.keys()), await store.has(all[0][0])], [[], false]);
  },
};
