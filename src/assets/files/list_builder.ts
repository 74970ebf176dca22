import type { Checksum } from "../types.ts";
import { type List, type ListEntry, listSize, MAX_ENTRIES } from "./list.ts";

const MIN_ENTRIES = 64;

/**
 * Builds the tree of lists over a file's chunks, holding one unfinished list per level. Where a
 * list ends depends on its entries' checksums, so inserting bytes into the file changes only the
 * lists above the changed chunks.
 */
export class ListBuilder {
  #store: (list: List) => Promise<Checksum>;
  /** For each level, the entries of the list that is being filled. */
  #open: ListEntry[][] = [[]];

  /** `store` is called with each list, after its child lists, and returns the list's checksum. */
  constructor(store: (list: List) => Promise<Checksum>) {
    this.#store = store;
  }

  /** Adds the file's next chunk. */
  addChunk(chunk: ListEntry): Promise<void> {
    return this.#add(0, chunk);
  }

  /** Stores the lists that are still open, and returns the checksum of the top one. */
  async finish(): Promise<Checksum> {
    for (let level = 0;; level++) {
      const entries = this.#open[level]!;
      const isTop = level === this.#open.length - 1;
      if (isTop && level > 0 && entries.length === 1) return entries[0]!.checksum;
      if (isTop || entries.length > 0) await this.#close(level);
    }
  }

  async #add(level: number, entry: ListEntry): Promise<void> {
    const count = (this.#open[level] ??= []).push(entry);
    const isBoundary = count >= MIN_ENTRIES && entry.checksum.endsWith("00");
    if (isBoundary || count === MAX_ENTRIES) await this.#close(level);
  }

  async #close(level: number): Promise<void> {
    const list = { level, entries: this.#open[level]!.splice(0) };
    await this.#add(level + 1, { checksum: await this.#store(list), size: listSize(list) });
  }
}
