/** Reading a file's tree of lists. A list is not trusted just because it matches its checksum. */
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

type LoadList = (checksum: Checksum) => Promise<List>;

/** Iterates over the chunks that overlap a range of a file. It loads only the lists above them. */
export class FileWalker {
  /** The number of the file's bytes that are in the range. */
  readonly size: number;
  #start: number;
  #end: number;
  #load: LoadList;
  /** The lists from the top down to the current one, each with the index of its next entry. */
  #path: { list: List; next: number }[];
  /** Where that next entry begins in the file. */
  #offset = 0;

  /** `top` is the file's top list. A range that goes past the file's end is cut short. */
  constructor(top: List, start: number, end: number, load: LoadList) {
    this.#end = Math.min(end, listSize(top));
    this.#start = Math.min(start, this.#end);
    this.size = this.#end - this.#start;
    this.#load = load;
    this.#path = [{ list: top, next: 0 }];
  }

  /** The next chunk, or `undefined` after the last. Calls must not overlap. */
  async next(): Promise<ChunkRange | undefined> {
    while (this.size > 0 && this.#offset < this.#end) {
      const parent = this.#path.at(-1)!;
      const entry = parent.list.entries[parent.next++];
      const offset = this.#offset;
      if (!entry) {
        this.#path.pop();
      } else if (offset + entry.size <= this.#start) {
        this.#offset += entry.size;
      } else if (parent.list.level > 0) {
        await this.#enter(entry, parent.list.level - 1);
      } else {
        this.#offset += entry.size;
        const start = Math.max(this.#start - offset, 0);
        return { ...entry, start, end: Math.min(this.#end - offset, entry.size) };
      }
    }
  }

  async #enter({ checksum, size }: ListEntry, level: number): Promise<void> {
    const list = await this.#load(checksum);
    if (list.level !== level) {
      throw malformedFile(checksum, `has level ${list.level}, expected ${level}`);
    }
    checkStatedSize(checksum, listSize(list), size);
    this.#path.push({ list, next: 0 });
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
