/** Many small assets: in a local cache, and over a link with a long round trip. */
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import {
  AssetClient,
  AssetCodec,
  AssetServer,
  bytesKind,
  directoryStore,
  memoryStore,
} from "../../mod.ts";
import { modules, root, scratchFolder } from "../harness/folders.ts";
import { optionalPeer } from "../harness/optional_peer.ts";
import { startRelay } from "../harness/relay.ts";
import { time } from "../harness/sampling.ts";
import { checkBytes, checkValue, noise, split } from "../inputs/bytes.ts";
import { type CostRow, type Figures, type Setting, SLUICE } from "../row.ts";

const codec = new AssetCodec({ bytes: bytesKind });
const toAssets = (values: Uint8Array[]) =>
  values.map((value) => ({ kind: "bytes" as const, value }));

const MAX_FILE_SIZE = 16384;
const PIECE_SIZE = 4096;

/** Distinct files of the installed packages. If too few are small, pieces of the others follow. */
function realFiles(count: number): Uint8Array[] {
  const files = [modules, join(root, "node_modules")]
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && /\.([cm]?[jt]s|json|md|map)$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => !/node_modules[\\/]\./.test(path))
    .sort().map((path) => readFileSync(path));
  const small = files.filter(({ length }) => length >= 512 && length <= MAX_FILE_SIZE);
  const pieces = files.filter(({ length }) => length > MAX_FILE_SIZE)
    .flatMap((file) => split(file, PIECE_SIZE));
  const decoder = new TextDecoder();
  const distinct = new Map([...small, ...pieces].map((bytes) => [decoder.decode(bytes), bytes]));
  const chosen = [...distinct.values()].slice(0, count);
  checkValue(chosen.length, count);
  return chosen;
}

/** A cache in a folder. `get` gives the contents in the order of the keys that `put` gave. */
interface Cache {
  put(folder: string, files: Uint8Array[]): Promise<string[]>;
  get(folder: string, keys: string[]): Promise<Uint8Array[]>;
}

const sluiceCache: Cache = {
  put: (folder, files) => new AssetClient(codec, directoryStore(folder)).put(toAssets(files)),
  async get(folder, keys) {
    const found = new Map<string, Uint8Array>();
    for await (const asset of new AssetClient(codec, directoryStore(folder)).get(keys)) {
      found.set(asset.checksum, asset.value);
    }
    return keys.map((key) => found.get(key)!);
  },
};

/** Maps `items` with 16 calls at a time, which is as many files as a directory store opens. */
async function mapAtOnce<T, U>(items: T[], map: (item: T, index: number) => Promise<U>) {
  const results: U[] = [];
  const entries = items.entries();
  await Promise.all(Array.from({ length: 16 }, async () => {
    for (const [index, item] of entries) results[index] = await map(item, index);
  }));
  return results;
}

async function loadCacache(): Promise<Cache | undefined> {
  const cacache = (await optionalPeer(import("cacache")))?.default;
  const options = { algorithms: ["sha256"] };
  return cacache && {
    put: (folder, files) =>
      mapAtOnce(
        files,
        (file, index) => cacache.put(folder, `${index}`, file, options).then(String),
      ),
    get: (folder, keys) => mapAtOnce(keys, (key) => cacache.get.byDigest(folder, key)),
  };
}

async function cacheTimes({ isQuick }: Setting): Promise<Figures> {
  const files = realFiles(isQuick ? 500 : 5000);
  const caches = Object.entries({ [SLUICE]: sluiceCache, cacache: await loadCacache() });
  const folder = join(scratchFolder(), "cache");
  const figures: Figures = {};
  for (let run = 0; run < 2; run++) {
    for (const [name, cache] of caches) {
      if (!cache) continue;
      let keys: string[] = [], contents: Uint8Array[] = [];
      const put = await time(async () => keys = await cache.put(folder, files));
      const get = await time(async () => contents = await cache.get(folder, keys));
      files.forEach((file, index) => checkBytes([contents[index]], file));
      rmSync(folder, { recursive: true });
      const times = { [name]: put + get, [`${name}, put`]: put, [`${name}, get`]: get };
      for (const [figure, value] of Object.entries(times)) {
        figures[figure] = { value: Math.min(value, figures[figure]?.value ?? value), unit: "ms" };
      }
    }
  }
  return figures;
}

const ROUND_TRIP = 20;

async function pipelinedTimes(): Promise<Figures> {
  const values = split(noise(100 * PIECE_SIZE), PIECE_SIZE);
  const store = memoryStore();
  const checksums = await new AssetClient(codec, store).put(toAssets(values));
  const server = new AssetServer(codec, store);
  const listener = createServer({ noDelay: true }, (socket) => {
    server.serve({ readable: socket, writable: socket });
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const { port } = await startRelay((listener.address() as AddressInfo).port, ROUND_TRIP / 2);
  const socket = connect({ host: "127.0.0.1", port, noDelay: true });
  const client = new AssetClient(codec, { readable: socket, writable: socket });

  async function getOne(checksum: string, index: number): Promise<void> {
    const found: Uint8Array[] = [];
    for await (const { value } of client.get([checksum])) found.push(value);
    checkBytes(found, values[index]!);
  }
  let [one, all] = [Infinity, Infinity];
  for (let run = 0; run < 5; run++) {
    one = Math.min(one, await time(() => getOne(checksums[0]!, 0)));
    all = Math.min(all, await time(() => Promise.all(checksums.map(getOne))));
  }
  return { [SLUICE]: { value: all, unit: "ms" }, "one call": { value: one, unit: "ms" } };
}

export const rows: CostRow[] = [
  {
    id: "assets/cache",
    title: "Put and get 5,000 small files, locally",
    method: "The files are distinct sources of installed npm packages, of 0.5 to 16 KiB. There " +
      "are fewer than 5,000 of those, so the rest are 4 KiB pieces of larger ones. Both sides " +
      "start empty, verify with SHA-256, work on 16 files at a time and get by digest. " +
      "`cacache.put` also writes an index entry, which it has no way to leave out. Each time is " +
      "the better of two.",
    sides: { both: cacheTimes },
    targets: [{ of: SLUICE, against: "cacache", timesFaster: 1.5 }],
  },
  {
    id: "assets/pipelined",
    title: "100 `get` calls at once, at a round trip of 20 ms",
    method: "Each call gets one asset of 4 KiB from a memory store. They share one open TCP " +
      "connection, through a relay that holds data for 10 ms each way. The target is five round " +
      "trips, and the time is the best of five.",
    sides: { both: pipelinedTimes },
    targets: [{ of: SLUICE, under: 5 * ROUND_TRIP }],
  },
];
