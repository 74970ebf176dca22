/** Inputs too large to hold, and the check of outputs that are as large. */
import { Buffer } from "node:buffer";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import type { Receipt } from "../harness/loopback.ts";
import { checkValue, encoder, seeded } from "./bytes.ts";
import { prose, smallRecord, times } from "./generated.ts";

/** Bytes made of one block many times, between a head and a tail. */
export interface Repeated {
  head: string;
  block: Uint8Array;
  count: number;
  tail: string;
}

export function* chunksOf(
  { head, block, count, tail }: Repeated,
): Generator<Uint8Array> {
  if (head) yield encoder.encode(head);
  for (let i = 0; i < count; i++) yield block.slice();
  if (tail) yield encoder.encode(tail);
}

export function gather({ head, block, count, tail }: Repeated): Uint8Array {
  return Buffer.concat([
    encoder.encode(head),
    ...times(count, () => block),
    encoder.encode(tail),
  ]);
}

export function checkReceipt(
  receipt: Receipt,
  { head, block, count, tail }: Repeated,
): void {
  let crc = head ? crc32(head) : 0;
  for (let i = 0; i < count; i++) crc = crc32(block, crc);
  if (tail) crc = crc32(tail, crc);
  checkValue(receipt, {
    length: Buffer.byteLength(head) + count * block.length + Buffer.byteLength(tail),
    crc,
  });
}

export function writeRepeated(file: string, { head, block, count, tail }: Repeated): void {
  const descriptor = openSync(file, "w");
  for (const part of [head, ...times(count, () => block), tail]) writeFileSync(descriptor, part);
  closeSync(descriptor);
}

export function checkFile(file: string, expected: Repeated): void {
  const bytes = readFileSync(file);
  checkReceipt({ length: bytes.length, crc: crc32(bytes) }, expected);
}

export const ITEMS_A_BLOCK = 100;

/** The items of one block, of about 650 bytes each. */
export function blockItems(): { id: number; email: string }[] {
  const random = seeded(5);
  return times(
    ITEMS_A_BLOCK,
    (id) => ({ ...smallRecord(id), text: prose(110, random) }),
  );
}

/** An array of `items`, `count` times over, and a last small one. */
export function repeatedArray(items: unknown[], count: number): Repeated {
  const block = encoder.encode(`${JSON.stringify(items).slice(1, -1)},`);
  return { head: "[", block, count, tail: '{"id":0}]' };
}

/** An array of about `size` bytes. */
export function itemsAsJson(size: number): Repeated {
  const array = repeatedArray(blockItems(), 0);
  return { ...array, count: Math.ceil(size / array.block.length) };
}
