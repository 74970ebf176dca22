/**
 * The client. It fetches the listings and chunks that the target lacks, builds each changed file in
 * the work folder, and only then touches real names, each with one rename.
 */
import { AssetClient, type Checksum, type Connection, FrameReader, PipeReader } from "../../mod.ts";
import { lstat, mkdir, open, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Snapshot } from "./snapshot.ts";
import {
  codec,
  type Entry,
  type FileListing,
  isWorkFolder,
  type kinds,
  WORK_FOLDER,
} from "./tree.ts";

export interface MirrorOptions {
  /** Removes what the server does not have, and what stands in the way of what it has. */
  delete?: boolean;
  onProgress?(receivedBytes: number, totalBytes: number): void;
}

/** What must happen to the target, in this order. */
interface Plan {
  removals: string[];
  folders: string[];
  files: { path: string; listing: FileListing; mode: number }[];
}

type Client = AssetClient<typeof kinds>;

/** Makes `target` a copy of the server's directory, and returns what that took. */
export async function mirror(
  connection: Connection,
  target: string,
  options: MirrorOptions = {},
): Promise<{ written: number; removed: number }> {
  const input = PipeReader.from(connection.readable);
  await using client = new AssetClient(codec, { readable: input, writable: connection.writable });
  const root = await readRoot(input);

  await mkdir(target, { recursive: true });
  const have = await Snapshot.of(target);
  await fetchListings(client, have, root);
  const plan: Plan = { removals: [], folders: [], files: [] };
  await compare(have, { path: target, ours: have.root, theirs: root }, plan, options);

  const work = join(target, WORK_FOLDER);
  await openWorkFolder(work, have);
  await fetchChunks(client, have, plan, { ...options, work });
  await client.close();

  // Every file is built before any is replaced, since its chunks may come from one of the old ones.
  const built = (index: number): string => join(work, `file-${index}`);
  for (const [index, file] of plan.files.entries()) await build(have, file, built(index));
  for (const path of plan.removals) await rm(path, { recursive: true });
  for (const path of plan.folders) await mkdir(path);
  for (const [index, file] of plan.files.entries()) await rename(built(index), file.path);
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
async function fetchListings(client: Client, have: Snapshot, root: Checksum): Promise<void> {
  for (let level = [root]; level.length > 0;) {
    const lacking = level.filter((sum) => !have.folders.has(sum) && !have.files.has(sum));
    level = [];
    for await (const asset of client.get(lacking)) {
      if (asset.kind === "file") have.files.set(asset.checksum, asset.value);
      if (asset.kind !== "folder") continue;
      have.folders.set(asset.checksum, asset.value);
      for (const entry of asset.value) level.push(entry.checksum);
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
  const theirs = byName(listed(have.folders, folder.theirs));

  // The disk is asked, because a snapshot leaves out links, and nothing may be written through one.
  for (const name of folder.ours ? await readdir(folder.path) : []) {
    const wanted = theirs.get(name);
    if (isWorkFolder(name) || (wanted && wanted.type === ours.get(name)?.type)) continue;
    if (name.includes("\ufffd") && !wanted && !ours.has(name)) continue;
    const path = join(folder.path, name);
    if (options.delete) plan.removals.push(path);
    else if (wanted) throw new Error(`${path} is in the way of a ${wanted.type}: use --delete`);
  }
  for (const { name, type, checksum } of theirs.values()) {
    const path = join(folder.path, name);
    const old = ours.get(name)?.type === type ? ours.get(name)!.checksum : undefined;
    if (type === "folder") {
      if (!old) plan.folders.push(path);
      await compare(have, { path, ours: old, theirs: checksum }, plan, options);
    } else if (old !== checksum) {
      const listing = listed(have.files, checksum);
      // A file that is replaced stays as private as it was.
      const mode = (old ? (await lstat(path)).mode : 0o666) & 0o666;
      const executable = listing.isExecutable ? 0o100 | (mode & 0o044) >> 2 : 0;
      plan.files.push({ path, listing, mode: mode | executable });
    }
  }
}

function listed<T>(listings: Map<Checksum, T>, checksum: Checksum): T {
  const listing = listings.get(checksum);
  if (!listing) throw new Error(`The server's manifest names ${checksum} as the wrong type`);
  return listing;
}

/** Makes the work folder, and takes over the sound chunks that a killed run left in it. */
async function openWorkFolder(work: string, have: Snapshot): Promise<void> {
  const stats = await lstat(work).catch(() => undefined);
  if (!stats?.isDirectory()) {
    await rm(work, { force: true });
    await mkdir(work);
  }
  for (const entry of await readdir(work, { withFileTypes: true })) {
    const path = join(work, entry.name);
    const value = entry.isFile() && entry.name.length === 64 ? await readFile(path) : undefined;
    if (value && entry.name === await codec.checksum({ kind: "chunk", value })) {
      have.chunks.set(entry.name, { path, offset: 0, size: value.length });
    } else {
      await rm(path, { recursive: true });
    }
  }
}

async function fetchChunks(
  client: Client,
  have: Snapshot,
  plan: Plan,
  options: MirrorOptions & { work: string },
): Promise<void> {
  const lacking = new Map<Checksum, number>();
  for (const { listing } of plan.files) {
    for (const { checksum, size } of listing.chunks) {
      if (!have.chunks.has(checksum)) lacking.set(checksum, size);
    }
  }
  const total = [...lacking.values()].reduce((sum, size) => sum + size, 0);
  let received = 0;
  for await (const { kind, value, checksum } of client.get(lacking.keys())) {
    if (kind !== "chunk") throw new Error(`The server's manifest names a ${kind} as a chunk`);
    const path = join(options.work, checksum);
    await writeFile(path, value, { flag: "wx" });
    have.chunks.set(checksum, { path, offset: 0, size: value.length });
    options.onProgress?.(received += value.length, total);
  }
}

async function build(
  have: Snapshot,
  { listing, mode }: Plan["files"][number],
  path: string,
): Promise<void> {
  const file = await open(path, "wx", mode);
  try {
    for (const { checksum } of listing.chunks) {
      const value = await have.readChunk(checksum);
      if (await codec.checksum({ kind: "chunk", value }) !== checksum) {
        throw new Error(`${have.chunks.get(checksum)!.path} changed during the run: run again`);
      }
      await file.writeFile(value);
    }
    // On disk before its rename is, so that a power cut leaves no half-written file either.
    await file.sync();
  } finally {
    await file.close();
  }
}
