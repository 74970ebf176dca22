/** `putFile` and `getFile` on large files, with a directory store. */
import { execFile, spawn } from "node:child_process";
import { createCipheriv, createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { AssetClient, AssetCodec, bytesKind, directoryStore, localFile } from "../../mod.ts";
import { root, scratchFolder } from "../harness/folders.ts";
import { peakMemoryOf } from "../harness/peak_memory.ts";
import { scriptArguments } from "../harness/programs.ts";
import { startRelay } from "../harness/relay.ts";
import { time } from "../harness/sampling.ts";
import { checkValue } from "../inputs/bytes.ts";
import { type CostRow, type Figures, type Setting, SLUICE } from "../row.ts";

type Way = "sluice" | "stream" | "native";

const PROGRAM = join(root, "bench", "programs", "asset_transfer.js");
const BLOCK_SIZE = 1e6;
const TIMED_RUNS = 3;

const DOWNLOAD = "a download with SHA-256";
const COPY = "a copy with SHA-256";

const codec = new AssetCodec({ bytes: bytesKind });
const clientOf = (store: string) => new AssetClient(codec, directoryStore(store));

/** The same noise in every run. No part repeats, so no chunk is stored or sent for another. */
function* noiseBlocks(count: number): Generator<Uint8Array> {
  const cipher = createCipheriv("aes-128-ctr", new Uint8Array(16), new Uint8Array(16));
  const zeros = new Uint8Array(BLOCK_SIZE);
  for (let i = 0; i < count; i++) yield cipher.update(zeros);
}

/** Writes a file, and returns its SHA-256. */
function writeHashed(path: string, blocks: Iterable<Uint8Array>): string {
  const [descriptor, hash] = [openSync(path, "w"), createHash("sha256")];
  for (const block of blocks) {
    hash.update(block);
    writeFileSync(descriptor, block);
  }
  closeSync(descriptor);
  return hash.digest("hex");
}

/** Each block is borrowed until the next. */
function* readBlocks(path: string): Generator<Uint8Array> {
  const [descriptor, buffer] = [openSync(path, "r"), new Uint8Array(2 ** 20)];
  for (let size; (size = readSync(descriptor, buffer));) yield buffer.subarray(0, size);
  closeSync(descriptor);
}

async function sha256Of(stream: ReadableStream<Uint8Array>): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of stream) hash.update(chunk);
  return hash.digest("hex");
}

/** A file of noise, and the place for a store beside it. */
function prepare(megabytes: number, { isQuick }: Setting) {
  const folder = scratchFolder();
  const file = join(folder, "file.bin");
  const sha256 = writeHashed(file, noiseBlocks(isQuick ? megabytes / 10 : megabytes));
  return { file, sha256, store: join(folder, "store") };
}

/** Runs `job` beside a server in another process, and adds that server's peak to its result. */
async function withServer<T>(way: Way, path: string, job: (url: string) => Promise<T>) {
  const server = spawn(process.execPath, scriptArguments(PROGRAM, way, "serve", path), {
    stdio: ["ignore", "pipe", "inherit"],
  });
  try {
    const [line] = await once(server.stdout, "data");
    return { ...await job(JSON.parse(line).url), serverPeak: peakMemoryOf(server.pid!) };
  } finally {
    server.kill();
  }
}

async function runClient(
  ...args: string[]
): Promise<{ peak: number; checksum: string; sha256: string; time: number }> {
  const { stdout } = await promisify(execFile)(process.execPath, scriptArguments(PROGRAM, ...args));
  return JSON.parse(stdout);
}

/** Downloads a file once to check it, and then `timedRuns` times more. */
async function download(
  way: Way,
  { file, store, sha256 }: ReturnType<typeof prepare>,
  checksum: string,
  timedRuns: number,
) {
  const result = await withServer(
    way,
    way === "sluice" ? store : file,
    (url) => runClient(way, "download", url, checksum, String(timedRuns)),
  );
  checkValue(result.sha256, sha256);
  return result;
}

async function peaks(setting: Setting): Promise<Figures> {
  const input = prepare(2000, setting);
  const upload = (url: string) => runClient("sluice", "upload", url, input.file);
  const up = await withServer("sluice", input.store, upload);
  const down = await download("sluice", input, up.checksum, 0);
  const plain = await download("stream", input, up.checksum, 0);
  const native = await download("native", input, up.checksum, 0);
  const megabytes = Object.entries({
    "putFile, client": up.peak,
    "putFile, server": up.serverPeak,
    "getFile, client": down.peak,
    "getFile, server": down.serverPeak,
    "plain sender": plain.serverPeak,
    "plain receiver": plain.peak,
    "native sender": native.serverPeak,
  });
  return Object.fromEntries(
    megabytes.flatMap(([name, value]) => value ? [[name, { value, unit: "MB" }]] : []),
  );
}

async function getFileTimes(setting: Setting): Promise<Figures> {
  const input = prepare(400, setting);
  const checksum = await clientOf(input.store).putFile(localFile(input.file));
  const own = await download("sluice", input, checksum, TIMED_RUNS);
  const plain = await download("native", input, checksum, TIMED_RUNS);
  return {
    [SLUICE]: { value: own.time, unit: "ms" },
    [DOWNLOAD]: { value: plain.time, unit: "ms" },
  };
}

async function putFileTimes(setting: Setting): Promise<Figures> {
  const { file, sha256, store } = prepare(400, setting);
  const copy = `${file}.copy`;
  let [own, plain] = [Infinity, Infinity];
  for (let run = 0; run < TIMED_RUNS; run++) {
    const client = clientOf(store);
    let checksum = "";
    own = Math.min(own, await time(async () => checksum = await client.putFile(localFile(file))));
    checkValue(await sha256Of(client.getFile(checksum)), sha256);
    rmSync(store, { recursive: true });
    const copyFile = (): void => checkValue(writeHashed(copy, readBlocks(file)), sha256);
    plain = Math.min(plain, await time(copyFile));
    rmSync(copy);
  }
  return { [SLUICE]: { value: own, unit: "ms" }, [COPY]: { value: plain, unit: "ms" } };
}

async function bytesSentAgain({ isQuick }: Setting): Promise<Figures> {
  const megabytes = isQuick ? 100 : 1000;
  const store = join(scratchFolder(), "store");
  await clientOf(store).putFile(noiseBlocks(megabytes));

  const hash = createHash("sha256");
  function* edited(): Generator<Uint8Array> {
    let index = 0;
    for (const block of noiseBlocks(megabytes)) {
      const pieces = index++ === megabytes / 2 ? [new Uint8Array(100).fill(7), block] : [block];
      for (const piece of pieces) hash.update(piece);
      yield* pieces;
    }
  }
  const { checksum, sent } = await withServer("sluice", store, async (url) => {
    const relay = await startRelay(Number(new URL(url).port));
    const client = new AssetClient(codec, `http://127.0.0.1:${relay.port}/`);
    return { checksum: await client.putFile(edited()), sent: relay.bytesSent() };
  });
  checkValue(await sha256Of(clientOf(store).getFile(checksum)), hash.digest("hex"));
  return { sent: { value: sent / 1e6, unit: "MB" }, "the file": { value: megabytes, unit: "MB" } };
}

const SERVER = "The server is `Deno.serve` or `Bun.serve` in another process, over a directory " +
  "store in the system's cache.";

/** These rows use a runtime's own HTTP server, and run Sluice from its build there. */
const OVER_HTTP = { runtimes: ["deno", "bun"], needsBuild: true } satisfies Partial<CostRow>;

export const rows: CostRow[] = [
  {
    id: "assets/get-file",
    title: "`getFile` of 400 MB over loopback",
    method: `${SERVER} The other side fetches the same file whole, as the runtime serves it, and ` +
      "hashes it with `node:crypto`. Each time is the best of three, after a checked run.",
    ...OVER_HTTP,
    sides: { both: getFileTimes },
    targets: [{ of: SLUICE, against: DOWNLOAD, timesFaster: 0.6 }],
  },
  {
    id: "assets/put-file",
    title: "`putFile` of 400 MB into a directory store",
    method: "The store starts empty. The copy is a synchronous loop that reads, hashes and " +
      "writes one reused buffer of 1 MiB. Neither waits for the disk. Each time is the best of three.",
    sides: { both: putFileTimes },
    targets: [{ of: SLUICE, against: COPY, timesFaster: 0.5 }],
  },
  {
    id: "assets/insertion",
    title: "`putFile` of 1 GB again, with 100 bytes inserted",
    method: `${SERVER} A relay counts every byte that the client sends, HTTP headers included.`,
    ...OVER_HTTP,
    sides: { sent: bytesSentAgain },
    targets: [{ of: "sent", against: "the file", atMost: 0.005 }],
  },
  {
    id: "assets/memory",
    title: "Peak memory of each end for a 2 GB file",
    method: `${SERVER} Each transfer has a new client and a new server. The plain sender is a ` +
      "server that passes on each chunk of the file, and the plain receiver fetches and hashes " +
      "that. The native sender, which leaves the file to the runtime and sees no chunk, is shown " +
      "too. A server's peak is read from outside, which needs Linux.",
    ...OVER_HTTP,
    sides: { all: peaks },
    targets: [
      { of: "putFile, client", against: "plain sender", within: 48 },
      { of: "putFile, server", against: "plain receiver", within: 48 },
      { of: "getFile, client", against: "plain receiver", within: 48 },
      { of: "getFile, server", against: "plain sender", within: 48 },
    ],
  },
];
