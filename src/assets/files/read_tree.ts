/**
 * Reading a file's tree of lists. Each list is validated, because a list that matches its checksum
 * can still be malformed.
 */
import { describe } from "../../bytes/arguments.ts";
import { AssetError } from "../asset_error.ts";
import { type Content, hasKind, kindNameOf, payloadOf } from "../content.ts";
import type { Checksum } from "../types.ts";
import { CHUNK_KIND, decodeList, type List, LIST_KIND, type ListEntry, listSize } from "./list.ts";

/** A chunk, and the part of it that is wanted. */
export interface ChunkRange extends ListEntry {
  start: number;
  end: number;
}

/**
 * Yields the chunks under `list` that overlap the range from `start` to `end`. Both offsets are
 * relative to the first byte that `list` covers. Only the lists that lead to these chunks are
 * loaded.
 */
export async function* walkChunks(
  list: List,
  start: number,
  end: number,
  loadList: (checksum: Checksum) => Promise<List>,
): AsyncGenerator<ChunkRange, undefined> {
  let offset = 0;
  for (const { checksum, size } of list.entries) {
    const from = Math.max(start - offset, 0);
    const to = Math.min(end - offset, size);
    offset += size;
    if (from >= to) continue;
    if (list.level === 0) {
      yield { checksum, size, start: from, end: to };
      continue;
    }
    const child = await loadList(checksum);
    if (child.level !== list.level - 1) {
      throw malformedFile(checksum, `has level ${child.level}, expected ${list.level - 1}`);
    }
    checkStatedSize(checksum, listSize(child), size);
    yield* walkChunks(child, from, to, loadList);
  }
}

/** Decodes an asset that must be a list. */
export function readList(checksum: Checksum, content: Content): List {
  checkKind(checksum, content, LIST_KIND);
  try {
    return decodeList(payloadOf(content));
  } catch (error) {
    throw malformedFile(checksum, `is not a valid list. ${(error as Error).message}`);
  }
}

/** The payload of an asset that must be a chunk of `size` bytes. */
export function readChunk(checksum: Checksum, content: Content, size: number): Uint8Array {
  checkKind(checksum, content, CHUNK_KIND);
  const bytes = payloadOf(content);
  checkStatedSize(checksum, bytes.length, size);
  return bytes;
}

/** Throws if the size of a chunk or a list differs from what its parent list states. */
export function checkStatedSize(checksum: Checksum, actual: number, stated: number): void {
  if (actual !== stated) {
    throw malformedFile(checksum, `has ${actual} bytes, but its list says ${stated}`);
  }
}

function checkKind(checksum: Checksum, content: Content, kind: string): void {
  if (hasKind(content, kind)) return;
  throw malformedFile(checksum, `is of kind ${describe(kindNameOf(content))}, expected "${kind}"`);
}

function malformedFile(checksum: Checksum, problem: string): AssetError {
  return new AssetError(`Cannot read the file: the asset ${checksum} ${problem}`, {
    code: "malformed",
    checksum,
  });
}
