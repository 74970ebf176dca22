/**
 * The two kinds of asset that files are made of. Stored files depend on this layout, which
 * docs/asset-format.md defines.
 *
 * ```text
 * chunk = the bytes
 * list  = level:u8 (checksum[32] size:u64le)*
 * ```
 */
import { checkRange } from "../../bytes/arguments.ts";
import { checkChecksum, readChecksum, writeChecksum } from "../checksum.ts";
import type { AssetKind, Checksum } from "../types.ts";
import { CHECKSUM_SIZE } from "../wire.ts";

export const CHUNK_KIND = "sluice/chunk";
export const LIST_KIND = "sluice/list";

export const MAX_CHUNK_SIZE = 1048576;
export const MAX_ENTRIES = 1024;
const MAX_LEVEL = 7;
const LIST_ENTRY_SIZE = 40;

/** A chunk or a list, and the number of the file's bytes that it covers. */
export interface ListEntry {
  checksum: Checksum;
  size: number;
}

/** At level 0 the entries are chunks. At any other level they are lists of the level below. */
export interface List {
  level: number;
  entries: ListEntry[];
}

/** The number of the file's bytes that `list` covers. */
export function listSize(list: List): number {
  return list.entries.reduce((sum, entry) => sum + entry.size, 0);
}

export function encodeList(list: List): Uint8Array {
  checkList(list);
  const payload = new Uint8Array(1 + list.entries.length * LIST_ENTRY_SIZE);
  const view = new DataView(payload.buffer);
  payload[0] = list.level;
  list.entries.forEach(({ checksum, size }, index) => {
    const at = 1 + index * LIST_ENTRY_SIZE;
    checkChecksum(checksum);
    writeChecksum(checksum, payload, at);
    view.setBigUint64(at + CHECKSUM_SIZE, BigInt(size), true);
  });
  return payload;
}

/** Throws a `RangeError` if `payload` breaks a rule of the format. */
export function decodeList(payload: Uint8Array): List {
  checkRange("A list's number of entries", (payload.length - 1) / LIST_ENTRY_SIZE, 0, MAX_ENTRIES);
  const view = new DataView(payload.buffer, payload.byteOffset, payload.length);
  const list: List = { level: payload[0]!, entries: [] };
  for (let at = 1; at < payload.length; at += LIST_ENTRY_SIZE) {
    const size = Number(view.getBigUint64(at + CHECKSUM_SIZE, true));
    list.entries.push({ checksum: readChecksum(payload, at), size });
  }
  checkList(list);
  return list;
}

/** Lets `get` and `put` handle a list as a value, so that files can be copied and walked. */
export const listKind: AssetKind<List> = {
  encode(list, output): void {
    const payload = encodeList(list);
    output.getBuffer(payload.length).set(payload);
    output.advance(payload.length);
  },
  decode: decodeList,
};

// Limits the tree's depth and refuses empty entries, so that a crafted file can't keep a reader
// busy without producing output.
function checkList(list: List): void {
  const { level, entries } = list;
  checkRange("A list's level", level, 0, MAX_LEVEL);
  checkRange("A list's number of entries", entries.length, level === 0 ? 0 : 1, MAX_ENTRIES);
  const maxSize = level === 0 ? MAX_CHUNK_SIZE : Number.MAX_SAFE_INTEGER;
  for (const { size } of entries) checkRange("The size of a list's entry", size, 1, maxSize);
  checkRange("A list's total size", listSize(list), 0, Number.MAX_SAFE_INTEGER);
}
