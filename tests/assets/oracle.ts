/** The wire format, written straight from its definition and sharing no code with src/. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";

type Part = string | Uint8Array | number[];

export const join = (...parts: Part[]) =>
  new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));

export function u32(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export const frame = (...parts: Part[]) => join(u32(join(...parts).length), ...parts);
const content = (kind: Part, payload: Part) => join([join(kind).length], kind, payload);

export const sum = (kind: Part, payload: Part) =>
  createHash("sha256").update(content(kind, payload)).digest("hex");

export const hello = frame("HSLUICE", [1]);
export const cancel = frame("C");
export const end = (count: number) => frame("E", u32(count));
export const error = (code: number, message: string) => frame("X", [code], message);
export const want = (...sums: string[]) => frame("W", Buffer.from(sums.join(""), "hex"));
export const asset = (kind: Part, payload: Part, checksum = sum(kind, payload)) =>
  frame("A", Buffer.from(checksum, "hex"), content(kind, payload));

export const answer = (...assets: Uint8Array[]) => join(hello, ...assets, end(assets.length));
export const request = (...sums: string[]) => join(hello, want(...sums), end(1));

/** Spells out whole frames by type, an error's with its code: "H A A E", "H X1". */
export function outline(bytes: Uint8Array) {
  const types: string[] = [];
  for (let rest = Buffer.from(bytes); rest.length > 0;) {
    const type = String.fromCharCode(rest[4]);
    types.push(type === "X" ? type + rest[5] : type);
    rest = rest.subarray(4 + rest.readUInt32LE(0));
  }
  return types.join(" ");
}

/** All that `items` yields, and what it then throws. */
export async function drain<T>(items: AsyncIterable<T>) {
  const got: T[] = [];
  try {
    for await (const item of items) got.push(item);
  } catch (error) {
    return { got, error };
  }
  return { got, error: undefined };
}

const hex = (checksum: string) => Buffer.from(checksum, "hex");
export const query = (...sums: string[]) => join(hello, frame("Q"), want(...sums), end(1));
export const upload = (...assets: Uint8Array[]) =>
  join(hello, frame("U"), ...assets, end(assets.length));
export const recall = (distance: number) => join(hello, frame("R", u32(distance)), end(0));
export const limit = (size: number) => frame("L", u32(size));

export const CHUNK = "sluice/chunk";
export const LIST = "sluice/list";
export type Entry = [checksum: string, size: number | bigint];

export function listPayload(level: number, entries: Entry[]) {
  const encoded = entries.map(([checksum, size]) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(size));
    return join(hex(checksum), bytes);
  });
  return join([level], ...encoded);
}

const GEAR = Array.from({ length: 256 }, (_, byte) => {
  let x = BigInt.asUintN(32, BigInt(byte + 1) * 0x9e3779b9n);
  x = BigInt.asUintN(32, (x ^ (x >> 16n)) * 0x85ebca6bn);
  x = BigInt.asUintN(32, (x ^ (x >> 13n)) * 0xc2b2ae35n);
  return Number(x ^ (x >> 16n));
});

/** The chunks of a file. It hashes every byte, as the definition does. */
export function chunksOf(file: Uint8Array) {
  const chunks: Uint8Array[] = [];
  for (let start = 0, at = 0, hash = 0; at < file.length;) {
    hash = (2 * hash + GEAR[file[at++]]) >>> 0;
    const size = at - start;
    if ((size >= 2 ** 17 && hash < 2 ** 15) || size === 2 ** 20 || at === file.length) {
      chunks.push(file.subarray(start, at));
      [start, hash] = [at, 0];
    }
  }
  return chunks;
}

/** A store's contents, by checksum. */
export class Contents extends Map<string, Uint8Array> {
  add(kind: Part, payload: Part) {
    this.set(sum(kind, payload), content(kind, payload));
    return sum(kind, payload);
  }

  addChunk(bytes: Part): Entry {
    return [this.add(CHUNK, bytes), join(bytes).length];
  }

  addList(level: number, entries: Entry[]): Entry {
    const size = entries.reduce((total, [, size]) => total + BigInt(size), 0n);
    return [this.add(LIST, listPayload(level, entries)), size];
  }

  /** Adds the lists over `entries`, a whole level at a time, and gives the top one's checksum. */
  addLists(entries: Entry[], level = 0): string {
    const groups: Entry[][] = [[]];
    for (const entry of entries) {
      const last = groups.at(-1);
      const isFull = last.length === 1024 || (last.length >= 64 && hex(last.at(-1)[0])[31] === 0);
      if (isFull) groups.push([entry]);
      else last.push(entry);
    }
    const lists = groups.map((group) => this.addList(level, group));
    return lists.length === 1 ? lists[0][0] : this.addLists(lists, level + 1);
  }

  addFile(file: Uint8Array) {
    return this.addLists(chunksOf(file).map((chunk) => this.addChunk(chunk)));
  }
}
