// The two ends of an upload, each written as a user would write it.
// Usage: upload.js receive                          prints its port, and answers with a receipt
//        upload.js send json|file|stream FILE URL   prints the answer, the time and its peak memory
import { createReadStream, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { crc32 } from "node:zlib";

const { Bun, Deno, process } = globalThis;
const [role, form, file, url] = process.argv.slice(2);
const { asBase64, jsonRequest, localFile, parseValue } = await import(
  import.meta.resolve("../../dist/mod.js")
);

/** Counts the bytes of `chunks`. A checksum would hide the upload's own cost, so it is on request. */
async function receiptOf(chunks, hasChecksum) {
  const receipt = { length: 0, crc: 0 };
  for await (const chunk of chunks) {
    receipt.length += chunk.length;
    if (hasChecksum) receipt.crc = crc32(chunk, receipt.crc);
  }
  return receipt;
}

/** The receipt for a request. Its path is the form of the body, and may end in `?checksum`. */
async function answer(request) {
  const hasChecksum = request.url.endsWith("?checksum");
  if (!request.url.includes("/json")) return await receiptOf(request.body ?? request, hasChecksum);
  const decode = (reader) => receiptOf(reader.readBytes(), hasChecksum);
  return (await parseValue(request, { converters: { "$.data": decode } })).data;
}

function receive() {
  const address = { hostname: "127.0.0.1", port: 0 };
  const fetch = async (request) => Response.json(await answer(request));
  const announce = ({ port }) => console.log(String(port));
  if (Deno) return Deno.serve({ ...address, onListen: announce }, fetch);
  if (Bun) return announce(Bun.serve({ ...address, maxRequestBodySize: 2 ** 32, fetch }));
  const server = createServer(async (request, response) => {
    response.end(JSON.stringify(await answer(request)));
  });
  server.listen(address.port, address.hostname, () => announce(server.address()));
}

const post = (body) => ({ method: "POST", body, duplex: "half", redirect: "error" });

const REQUESTS = {
  json: () => jsonRequest({ data: asBase64(localFile(file)) }),
  stream: () => post(localFile(file).readable),
  // Each runtime's own way to send a file.
  async file() {
    if (Bun) return post(Bun.file(file));
    return post(Deno ? (await Deno.open(file)).readable : createReadStream(file));
  },
};

async function send() {
  const start = performance.now();
  const receipt = await (await fetch(url, await REQUESTS[form]())).json();
  const elapsed = performance.now() - start;
  // On Linux, `maxRSS` starts from the parent's peak, so the kernel's own mark is read.
  const peakKiB = process.platform === "linux"
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1])
    : process.resourceUsage().maxRSS;
  console.log(JSON.stringify({ receipt, elapsed, peak: peakKiB * 1024 / 1e6 }));
}

await (role === "receive" ? receive() : send());
