import { AssetClient, type AssetStore, type Checksum, localFile } from "../../mod.ts";
import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { forEachFile } from "./for_each_file.ts";
import { codec, type Entry, type FileEntry, isWorkFolder } from "./tree.ts";

/** A directory as it was at one moment. */
export interface Snapshot {
  root: Checksum;
  folders: Map<Checksum, Entry[]>;
  /** A path for each content. */
  files: Map<Checksum, string>;
  /** The paths that are not mirrored: links, sockets, devices, and names that are not UTF-8. */
  skipped: string[];
}

/** Claims to have everything, so a put only works out checksums. */
const NO_STORE: AssetStore = {
  has: () => Promise.resolve(true),
  get: () => Promise.resolve(undefined),
  put: () => Promise.resolve(),
};

/** Reads the directory at `root`. Given a `store`, it also puts every file and folder there. */
export async function takeSnapshot(root: string, store: AssetStore = NO_STORE): Promise<Snapshot> {
  const client = new AssetClient(codec, store);
  const found: Omit<Snapshot, "root"> = { folders: new Map(), files: new Map(), skipped: [] };

  async function addFolder(folder: string): Promise<Checksum> {
    const entries: Entry[] = [];
    const files: FileEntry[] = [];
    for (const name of (await readdir(folder)).sort()) {
      if (isWorkFolder(name)) continue;
      const path = join(folder, name);
      // A name that is not UTF-8 is listed with U+FFFD in it, and can't be found under that name.
      const stats = await lstat(path).catch((error) => {
        if (error.code !== "ENOENT" || !name.includes("\ufffd")) throw error;
      });
      if (stats?.isDirectory()) {
        entries.push({ name, type: "folder", checksum: await addFolder(path) });
      } else if (stats?.isFile()) {
        const isExecutable = (stats.mode & 0o100) !== 0;
        files.push({ name, type: "file", checksum: "", size: stats.size, isExecutable });
        entries.push(files.at(-1)!);
      } else {
        found.skipped.push(path);
      }
    }
    await forEachFile(files, (file) => file.size, async (file) => {
      const path = join(folder, file.name);
      file.checksum = await client.putFile(localFile(path));
      found.files.set(file.checksum, path);
    });
    const [checksum] = await client.put([{ kind: "folder", value: entries }]);
    found.folders.set(checksum!, entries);
    return checksum!;
  }

  return { root: await addFolder(root), ...found };
}
