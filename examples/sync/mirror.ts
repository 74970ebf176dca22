/**
 * The client. It fetches the folders that differ, builds each changed file in the work folder, and
 * only then touches real names, each with one rename.
 */
import {
  AssetClient,
  type AssetStore,
  type Checksum,
  type Connection,
  directoryStore,
  FrameReader,
  localFile,
  memoryStore,
  PipeReader,
} from "../../mod.ts";
import { lstat, mkdir, open, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { forEachFile } from "./for_each_file.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";
import {
  codec,
  type Entry,
  type FileEntry,
  isWorkFolder,
  type kinds,
  WORK_FOLDER,
} from "./tree.ts";

export interface MirrorOptions {
  /** Removes what the server does not have, and what stands in the way of what it has. */
  delete?: boolean;
  /** Gets the bytes of the changed files that are built so far, and their total. */
  onProgress?(builtBytes: number, totalBytes: number): void;
}

/** What must happen to the target, in this order. */
interface Plan {
  removals: string[];
  folders: string[];
  files: PlannedFile[];
}

interface PlannedFile {
  path: string;
  entry: FileEntry;
  mode: number;
  isNew: boolean;
}

type Client = AssetClient<typeof kinds>;

/** Makes `target` a copy of the server's directory, and returns what that took. */
export async function mirror(
  connection: Connection,
  target: string,
  options: MirrorOptions = {},
): Promise<{ written: number; removed: number }> {
  // The cache moves to disk only once the plan stands, so that a refused run changes nothing.
  let store: AssetStore = memoryStore();
  const cache: AssetStore = {
    has: (...args) => store.has(...args),
    get: (...args) => store.get(...args),
    put: (...args) => store.put(...args),
  };
  const input = PipeReader.from(connection.readable);
  await using client = new AssetClient(codec, { readable: input, writable: connection.writable }, {
    cache,
  });
  const root = await readRoot(input);

  await mkdir(target, { recursive: true });
  const have = await takeSnapshot(target);
  await fetchFolders(client, have, root);
  const plan: Plan = { removals: [], folders: [], files: [] };
  await compare(have, { path: target, ours: have.root, theirs: root }, plan, options);

  const work = join(target, WORK_FOLDER);
  await openWorkFolder(work);
  store = directoryStore(work);
  // A file's old version, or a copy of it under another name, has chunks that need not be fetched.
  const local = new AssetClient(codec, cache);
  const sizeOf = ({ entry }: PlannedFile): number => entry.size;
  await forEachFile(plan.files, sizeOf, async ({ path, entry, isNew }) => {
    const similar = have.files.get(entry.checksum) ?? (isNew ? undefined : path);
    if (similar) await local.putFile(localFile(similar));
  });

  const built = new Map(plan.files.map((file, index) => [file, join(work, `file-${index}`)]));
  const total = plan.files.reduce((sum, file) => sum + sizeOf(file), 0);
  let done = 0;
  await forEachFile(plan.files, sizeOf, async (file) => {
    await using output = await open(built.get(file)!, "wx", file.mode);
    for await (const chunk of client.getFile(file.entry.checksum)) {
      await output.writeFile(chunk);
      options.onProgress?.(done += chunk.length, total);
    }
    // On disk before its rename is, so that a power cut leaves no half-written file either.
    await output.sync();
  });
  await client.close();

  for (const path of plan.removals) await rm(path, { recursive: true });
  for (const path of plan.folders) await mkdir(path);
  for (const [file, path] of built) await rename(path, file.path);
  await rm(work, { recursive: true });
  return { written: plan.files.length, removed: plan.removals.length };
}

async function readRoot(input: PipeReader): Promise<Checksum> {
  using frames = new FrameReader(input, { maxFrameSize: 64, preventCancel: true });
  const body = await frames.read().catch((cause) => {
    throw new Error(`No greeting from a sync server: ${cause.message}`, { cause });
  });
  if (!body) throw new Error("The server hung up before it named its directory");
  return new TextDecoder().decode(body);
}

/** Walks down from `root`, a level to a request. A folder that the target has needs no visit. */
async function fetchFolders(client: Client, have: Snapshot, root: Checksum): Promise<void> {
  for (let level = [root]; level.length > 0;) {
    const lacking = level.filter((checksum) => !have.folders.has(checksum));
    level = [];
    for await (const { kind, value, checksum } of client.get(lacking)) {
      if (kind !== "folder") throw new Error(`The server names ${checksum} as the wrong type`);
      have.folders.set(checksum, value);
      for (const entry of value) if (entry.type === "folder") level.push(entry.checksum);
    }
  }
}

/** Adds to `plan` what turns the folder at `path`, which is `ours` or absent, into `theirs`. */
async function compare(
  have: Snapshot,
  folder: { path: string; ours: Checksum | undefined; theirs: Checksum },
  plan: Plan,
  options: MirrorOptions,
): Promise<void> {
  const byName = (entries: Entry[]) => new Map(entries.map((entry) => [entry.name, entry]));
  const ours = byName(folder.ours ? have.folders.get(folder.ours)! : []);
  const theirs = byName(have.folders.get(folder.theirs)!);

  // The disk is asked, because a snapshot leaves out links, and nothing may be written through one.
  for (const name of folder.ours ? await readdir(folder.path) : []) {
    const wanted = theirs.get(name);
    if (isWorkFolder(name) || (wanted && wanted.type === ours.get(name)?.type)) continue;
    if (name.includes("\ufffd") && !wanted && !ours.has(name)) continue;
    const path = join(folder.path, name);
    if (options.delete) plan.removals.push(path);
    else if (wanted) throw new Error(`${path} is in the way of a ${wanted.type}: use --delete`);
  }
  for (const entry of theirs.values()) {
    const path = join(folder.path, entry.name);
    const old = ours.get(entry.name);
    if (entry.type === "folder") {
      const oldFolder = old?.type === "folder" ? old.checksum : undefined;
      if (!oldFolder) plan.folders.push(path);
      await compare(have, { path, ours: oldFolder, theirs: entry.checksum }, plan, options);
      continue;
    }
    const isNew = old?.type !== "file";
    if (!isNew && old.checksum === entry.checksum && old.isExecutable === entry.isExecutable) {
      continue;
    }
    // A file that is replaced stays as private as it was.
    const mode = (isNew ? 0o666 : (await lstat(path)).mode) & 0o666;
    const executable = entry.isExecutable ? 0o100 | (mode & 0o044) >> 2 : 0;
    plan.files.push({ path, entry, mode: mode | executable, isNew });
  }
}

/** Makes the work folder. Of what a killed run left there, only the cache's folders are kept. */
async function openWorkFolder(work: string): Promise<void> {
  const stats = await lstat(work).catch(() => undefined);
  if (!stats?.isDirectory()) {
    await rm(work, { force: true });
    // The cache holds chunks of files that may be private.
    await mkdir(work, { mode: 0o700 });
  }
  for (const entry of await readdir(work, { withFileTypes: true })) {
    if (!entry.isDirectory()) await rm(join(work, entry.name));
  }
}
