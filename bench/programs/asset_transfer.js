// One end of a file's transfer over HTTP, on Deno or Bun. Each prints one line of JSON.
// Usage: asset_transfer.js WAY serve STORE_OR_FILE   prints its URL, and serves until killed
//        asset_transfer.js sluice upload URL FILE
//        asset_transfer.js WAY download URL CHECKSUM TIMED_RUNS
// WAY is sluice, stream (the script passes on each chunk) or native (the runtime sends the file).
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

const { Bun, Deno, process } = globalThis;
const [way, job, ...args] = process.argv.slice(2);

const sluice = way === "sluice" && await import(import.meta.resolve("../../dist/mod.js"));
const codec = sluice && new sluice.AssetCodec({ bytes: sluice.bytesKind });

function fileResponse(path) {
  const file = Bun ? Bun.file(path) : Deno.openSync(path).readable;
  if (way === "native") return new Response(file);
  const reader = (Bun ? file.stream() : file).getReader();
  async function pull(controller) {
    const { done, value } = await reader.read();
    if (done) controller.close();
    else controller.enqueue(value);
  }
  return new Response(new ReadableStream({ pull }));
}

/** Reads a download to its end. */
async function receive(url, checksum, hash) {
  const stream = sluice
    ? new sluice.AssetClient(codec, url).getFile(checksum)
    : (await fetch(url)).body;
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    hash?.update(chunk);
  }
  return { length, sha256: hash?.digest("hex") };
}

const JOBS = {
  serve(path) {
    const fetch = sluice
      ? new sluice.AssetServer(codec, sluice.directoryStore(path), { accept: true }).fetch
      : () => fileResponse(path);
    const address = { hostname: "127.0.0.1", port: 0 };
    const { port } = Bun
      ? Bun.serve({ ...address, fetch })
      : Deno.serve({ ...address, onListen() {} }, fetch).addr;
    return { url: `http://127.0.0.1:${port}/` };
  },

  async upload(url, file) {
    return { checksum: await new sluice.AssetClient(codec, url).putFile(sluice.localFile(file)) };
  },

  async download(url, checksum, timedRuns) {
    const received = await receive(url, checksum, createHash("sha256"));
    let time = Infinity;
    for (let run = 0; run < timedRuns; run++) {
      const start = performance.now();
      // `getFile` hashes every chunk itself.
      const { length } = await receive(url, checksum, sluice ? undefined : createHash("sha256"));
      time = Math.min(time, performance.now() - start);
      if (length !== received.length) throw new Error(`Got ${length} of ${received.length} bytes`);
    }
    return { sha256: received.sha256, time };
  },
};

const result = await JOBS[job](...args);
// On Linux, `maxRSS` starts from the parent's peak, so the kernel's own mark is read.
const peakKiB = process.platform === "linux"
  ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1])
  : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ ...result, peak: peakKiB * 1024 / 1e6 }));
