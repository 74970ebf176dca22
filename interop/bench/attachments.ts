/**
 * Peak memory of sending a file through each real client with `Attachments`, against a plain
 * streamed upload of as many bytes with that client loaded. Each figure is a process of its own,
 * and the server checks every byte.
 *
 * Usage: `deno run -A interop/bench/attachments.ts [--json] [--deno] [--bun] [--node]
 * [--mb=100,1000] [client…]`, with `bun` and `node` on the path and `interop/` installed.
 */
import { Buffer } from "node:buffer";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { VENDORS } from "../tests/support/clients.ts";
import { BLOCK, blocksIn } from "./attachments_file.ts";

const RUNTIMES = {
  deno: ["run", "-A"],
  bun: [],
  // Loader hooks would run in a thread whose memory would count, so Node gets a bundle.
  node: [],
};

/** A runtime that can be measured. */
export type Runtime = keyof typeof RUNTIMES;

/** One client on one runtime at one size. Peaks are resident memory, in MB. */
export interface Row {
  runtime: Runtime;
  client: string;
  megabytes: number;
  plain: number;
  attachments: number;
  over: number;
}

const here = (path: string): string =>
  fileURLToPath(new URL(path, import.meta.url));

async function senderFor(runtime: Runtime): Promise<string> {
  const source = here("./attachments_sender.ts");
  if (runtime !== "node") return source;
  const outfile = here("../node_modules/.cache/attachments_sender.mjs");
  const flags = [
    "--bundle",
    "--format=esm",
    "--packages=external",
    `--outfile=${outfile}`,
  ];
  await promisify(execFile)(here("../../node_modules/.bin/esbuild"), [
    source,
    ...flags,
  ]);
  return outfile;
}

/** The body with the file's base64 cut out of it. Throws unless that was there, whole. */
async function withoutFile(
  request: IncomingMessage,
  blocks: number,
): Promise<string> {
  const block = Buffer.from(Buffer.from(BLOCK).toString("base64"));
  const twice = Buffer.concat([block, block]);
  let head = Buffer.alloc(0), tail = "", matched = -1;
  for await (let chunk of request as AsyncIterable<Buffer>) {
    if (matched < 0) {
      head = Buffer.concat([head, chunk]);
      const start = head.indexOf(block.subarray(0, 32));
      if (start < 0) continue;
      [head, chunk, matched] = [
        head.subarray(0, start),
        head.subarray(start),
        0,
      ];
    }
    while (chunk.length > 0 && matched < blocks * block.length) {
      const count = Math.min(
        chunk.length,
        block.length,
        blocks * block.length - matched,
      );
      const at = matched % block.length;
      if (twice.compare(chunk, 0, count, at, at + count) !== 0) {
        throw new Error("Wrong bytes");
      }
      [chunk, matched] = [chunk.subarray(count), matched + count];
    }
    tail += chunk.toString();
  }
  if (matched !== blocks * block.length) {
    throw new Error("The file is cut short");
  }
  return head.toString() + tail;
}

async function peak(
  runtime: Runtime,
  client: string,
  mb: number,
  side: string,
): Promise<number> {
  const vendor = VENDORS[client]!;
  const server = createServer(async (request, response) => {
    const verdict = await withoutFile(request, blocksIn(mb)).then(
      (rest) => side === "plain" ? rest : vendor.read(JSON.parse(rest)).data,
      String,
    );
    response.setHeader("content-type", "application/json");
    response.end(
      JSON.stringify(vendor.answer(verdict === "" ? "whole" : verdict)),
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  try {
    const args = [
      ...RUNTIMES[runtime],
      await senderFor(runtime),
      client,
      side,
      String(mb),
      url,
    ];
    return Number(
      (await promisify(execFile)(runtime, args, { timeout: 600_000 })).stdout,
    );
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

/** Measures `client`, a key of `VENDORS`, with a file of `megabytes`. */
export async function measure(
  runtime: Runtime,
  client: string,
  megabytes: number,
): Promise<Row> {
  const plain = await peak(runtime, client, megabytes, "plain");
  const attachments = await peak(runtime, client, megabytes, "attachments");
  return {
    runtime,
    client,
    megabytes,
    plain,
    attachments,
    over: attachments - plain,
  };
}

if (import.meta.main) {
  const args = process.argv.slice(2);
  const chosen = (names: string[], prefix: string): string[] => {
    const given = names.filter((name) => args.includes(prefix + name));
    return given.length > 0 ? given : names;
  };
  const sizes = args.find((arg) => arg.startsWith("--mb="))?.slice(5) ??
    "100,1000";
  const rows: Row[] = [];
  for (const runtime of chosen(Object.keys(RUNTIMES), "--") as Runtime[]) {
    for (const client of chosen(Object.keys(VENDORS), "")) {
      for (const size of sizes.split(",")) {
        rows.push(await measure(runtime, client, Number(size)));
      }
    }
  }
  if (args.includes("--json")) console.log(JSON.stringify(rows));
  else console.table(rows);
}
