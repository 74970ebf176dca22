/**
 * A directory as assets. A folder lists its entries by checksum, and a file's checksum is the one
 * that `putFile` gives. An edit changes that file and the folders above it.
 */
import { AssetCodec, type AssetKind, type Checksum, jsonKind } from "../../mod.ts";
import process from "node:process";

export interface FileEntry {
  name: string;
  type: "file";
  checksum: Checksum;
  size: number;
  isExecutable: boolean;
}

export type Entry = FileEntry | { name: string; type: "folder"; checksum: Checksum };

/** Where a client keeps its unfinished work, at the top of its target. It is never mirrored. */
export const WORK_FOLDER = ".sluice-sync";

const json = jsonKind<Entry[]>();

/** A checksum shows that a listing is what the server meant, not that it is harmless. */
const folderKind: AssetKind<Entry[]> = {
  encode: json.encode,
  decode(payload): Entry[] {
    const entries = json.decode(payload);
    const names = new Set<string>();
    for (const { name, type } of entries) {
      if (!isPlainName(name) || names.has(name) || (type !== "file" && type !== "folder")) {
        throw new Error(`Refusing the entry ${JSON.stringify(name)}`);
      }
      names.add(name);
    }
    return entries;
  },
};

export const kinds = { folder: folderKind };
export const codec: AssetCodec<typeof kinds> = new AssetCodec(kinds);

/** Whether `name` is the work folder's, on a file system that ignores case too. */
export function isWorkFolder(name: string): boolean {
  return name.toLowerCase() === WORK_FOLDER;
}

/** Whether `name` can only mean an entry of the folder that it is joined to. */
function isPlainName(name: unknown): boolean {
  if (typeof name !== "string" || name === "" || name === "." || name === "..") return false;
  if (name.includes("/") || name.includes("\0") || isWorkFolder(name)) return false;
  return process.platform !== "win32" ||
    !/[\\:]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name);
}
