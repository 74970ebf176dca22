/** A process that uses a directory store. Usage: `store_user.ts <job> <directory> [seed]` */
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import process from "node:process";
import { directoryStore } from "../../../src/assets/stores/directory_store.ts";

const [job, directory, seed = "0"] = process.argv.slice(2);
const store = directoryStore(directory);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

function sample(size: number, id: number) {
  const bytes = new Uint8Array(size).fill(id % 251 + 1);
  new DataView(bytes.buffer).setUint32(0, id);
  return [sha256(bytes), bytes];
}

const JOBS = {
  /** Puts new and old assets until it is killed, and prints each checksum once that is stored. */
  async endless() {
    await Promise.all([0, 1, 2, 3].map(async (lane) => {
      for (let i = 0;; i++) {
        const [checksum, bytes] = sample(1_000_000, lane && Number(seed) * 1000 + i * 4 + lane);
        await store.put(checksum, bytes);
        console.log(checksum);
      }
    }));
  },

  /** Puts, reads and deletes the same few assets as another process does. */
  async contend() {
    const all = [1, 2, 3].map((id) => sample(300_000, id));
    console.log("ready");
    for await (const _ of process.stdin);
    const counts = { whole: 0, partial: 0 };
    for (let round = 0; round < 100; round++) {
      await Promise.all(all.map(async ([checksum, bytes]) => {
        if (round % 10 === 5) await store.delete(checksum);
        const [got] = await Promise.all([store.get(checksum), store.put(checksum, bytes)]);
        if (got) counts[sha256(got) === checksum ? "whole" : "partial"]++;
      }));
    }
    console.log(JSON.stringify(counts));
  },

  /** Starts 50,000 calls of each kind at once. */
  async many() {
    const all = Array.from({ length: 50_000 }, (_, id) => sample(20, id));
    await Promise.all(all.map(([checksum, bytes]) => store.put(checksum, bytes)));
    const got = await Promise.all(all.map(([checksum]) => store.get(checksum)));
    const right = got.filter((bytes, i) => sha256(bytes) === all[i][0]).length;
    let listed = 0;
    for await (const _ of store.keys()) listed++;
    console.log(JSON.stringify({ right, listed }));
  },

  /** Puts too much in each way that there is, and then a small asset. */
  async overflow() {
    const sluice = await import("../../../mod.ts");
    const codec = new sluice.AssetCodec({ bytes: sluice.bytesKind });
    const outcome = (call) => call.then(() => "stored", (error) => error.code);
    const [checksum, bytes] = sample(900_000, 1);

    let serverCode;
    const onError = (error) => serverCode = error.code;
    const server = new sluice.AssetServer(codec, store, { accept: true, onError });
    const fetch = (url, init) => server.fetch(new Request(url, init));
    const remote = new sluice.AssetClient(codec, "http://127.0.0.1/", { fetch });
    console.log(JSON.stringify({
      put: await outcome(store.put(checksum, bytes)),
      putFile: await outcome(new sluice.AssetClient(codec, store).putFile(bytes)),
      upload: [await outcome(remote.put([{ kind: "bytes", value: bytes }])), serverCode],
      hasLarge: await store.has(checksum),
      temporaryFiles: readdirSync(`${directory}/tmp`),
      small: await outcome(store.put(...sample(100, 2))),
    }));
  },
};

await JOBS[job]();
