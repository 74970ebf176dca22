import type { Checksum } from "../../mod.ts";
import { createReadStream } from "node:fs";
import { lstat, open, readdir } from "node:fs/promises";
import { join } from "node:path";
import { chunksOf } from "./chunker.ts";
import { codec, type Entry, type FileListing, isWorkFolder } from "./tree.ts";

/** Where the bytes of a chunk lie. */
export interface Place {
  path: string;
  offset: number;
  size: number;
}

/** The assets of a directory by checksum. Listings are held in memory, and chunks stay on disk. */
export class Snapshot {
  root: Checksum = "";
  readonly folders: Map<Checksum, Entry[]> = new Map();
  readonly files: Map<Checksum, FileListing> = new Map();
  readonly chunks: Map<Checksum, Place> = new Map();
  /** The paths that are not mirrored: links, sockets, devices, and names that are not UTF-8. */
  readonly skipped: string[] = [];

  static async of(path: string): Promise<Snapshot> {
    const snapshot = new Snapshot();
    snapshot.root = await snapshot.#addFolder(path);
    return snapshot;
  }

  /** Reads a chunk. If its file has changed since, what comes back no longer has the checksum. */
  async readChunk(checksum: Checksum): Promise<Uint8Array> {
    const { path, offset, size } = this.chunks.get(checksum)!;
    const file = await open(path);
    try {
      const { buffer, bytesRead } = await file.read(new Uint8Array(size), 0, size, offset);
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  }

  async #addFolder(folder: string): Promise<Checksum> {
    const entries: Entry[] = [];
    for (const name of (await readdir(folder)).sort()) {
      if (isWorkFolder(name)) continue;
      const path = join(folder, name);
      // A name that is not UTF-8 is listed with U+FFFD in it, and can't be found by that spelling.
      const stats = await lstat(path).catch((error) => {
        if (error.code !== "ENOENT" || !name.includes("\ufffd")) throw error;
      });
      if (stats?.isDirectory()) {
        entries.push({ name, type: "folder", checksum: await this.#addFolder(path) });
      } else if (stats?.isFile()) {
        entries.push({ name, type: "file", checksum: await this.#addFile(path, stats.mode) });
      } else {
        this.skipped.push(path);
      }
    }
    const checksum = await codec.checksum({ kind: "folder", value: entries });
    this.folders.set(checksum, entries);
    return checksum;
  }

  async #addFile(path: string, mode: number): Promise<Checksum> {
    const listing: FileListing = { isExecutable: (mode & 0o100) !== 0, chunks: [] };
    let offset = 0;
    for await (const value of chunksOf(createReadStream(path))) {
      const checksum = await codec.checksum({ kind: "chunk", value });
      listing.chunks.push({ checksum, size: value.length });
      this.chunks.set(checksum, { path, offset, size: value.length });
      offset += value.length;
    }
    const checksum = await codec.checksum({ kind: "file", value: listing });
    this.files.set(checksum, listing);
    return checksum;
  }
}
