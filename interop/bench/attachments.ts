/**
 * Peak memory of sending a file through each real client with `Attachments`, against a plain
 * streamed upload of as many bytes with that client loaded. Each figure is a process of its own,
 * and the server checks every byte.
 *
 * Usage: `deno run -A interop/bench/attachments.ts [--deno] [--bun] [--node] [--mb=100,1000]
 * [client…]`, with `bun` and `node` on the path and `interop/` installed. With no argument, it
 * writes docs/performance-attachments.md.
 */
import { Buffer } from "node:buffer";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { root, scratchFolder } from "../../bench/harness/folders.ts";
import { bundle, NAMES, type Runtime, RUNTIMES } from "../../bench/harness/runtimes.ts";
import { describeMachine } from "../../bench/report/conditions.ts";
import { table } from "../../bench/report/markdown.ts";
import { writePages } from "../../bench/report/publish.ts";
import { VENDORS } from "../tests/support/clients.ts";
import { BLOCK, blocksIn } from "./attachments_file.ts";

/** The target: so many MB over the plain upload. */
const ALLOWANCE = 32;

const SENDER = join(root, "interop", "bench", "attachments_sender.ts");

// Loader hooks would run in a thread whose memory would count, so Node gets a bundle.
const bundleFolder = scratchFolder(join(root, "interop", "node_modules"));
bundle(SENDER, bundleFolder);
const SENDERS: Record<Runtime, string[]> = {
  deno: ["run", "-A", SENDER],
  bun: [SENDER],
  node: [join(bundleFolder, "attachments_sender.mjs")],
};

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
    const verdict = await withoutFile(request, blocksIn(mb))
      .then((rest) => side === "plain" ? rest : vendor.read(JSON.parse(rest)).data)
      .catch(String);
    response.setHeader("content-type", "application/json");
    response.end(
      JSON.stringify(vendor.answer(verdict === "" ? "whole" : verdict)),
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  try {
    const args = [...SENDERS[runtime], client, side, String(mb), url];
    return Number(
      (await promisify(execFile)(runtime, args, { timeout: 300_000 })).stdout,
    );
  } finally {
    server.close().closeAllConnections();
  }
}

/** One cell of the table. A failure is shown there, so that the others still run. */
async function measure(
  runtime: Runtime,
  client: string,
  mb: number,
): Promise<string> {
  try {
    const plain = await peak(runtime, client, mb, "plain");
    const own = await peak(runtime, client, mb, "attachments");
    const excess = `${own < plain ? "−" : "+"}${Math.abs(own - plain)}`;
    return `${own} (${excess})${own - plain > ALLOWANCE ? " ✗" : ""}`;
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
    return "failed";
  }
}

const args = process.argv.slice(2);

function chosen<Name extends string>(
  names: readonly Name[],
  prefix: string,
): readonly Name[] {
  const given = names.filter((name) => args.includes(prefix + name));
  return given.length > 0 ? given : names;
}

const runtimes = chosen(RUNTIMES, "--");
const sizes = args.find((arg) => arg.startsWith("--mb="))?.slice(5) ??
  "100,1000";
const conditions = describeMachine(runtimes);
const lines: string[][] = [];
for (const client of chosen(Object.keys(VENDORS), "")) {
  for (const size of sizes.split(",").map(Number)) {
    const line = [`\`${client}\``, `${size.toLocaleString("en-US")} MB`];
    for (const runtime of runtimes) {
      line.push(await measure(runtime, client, size));
    }
    console.log(line.join("\t"));
    lines.push(line);
  }
}
if (args.length === 0) {
  const blocks = [
    "# Peak memory through SDKs",
    "`deno run -A interop/bench/attachments.ts` writes this page, once `npm run interop` has " +
    "installed the clients. [Performance](performance.md) has the other figures.",
    conditions,
    "Each figure is the peak in MB of a process that sends one file through a client with " +
    "`Attachments`, to a loopback server that checks every byte. In brackets is the difference " +
    "from a plain streamed upload of as many bytes, with the same client loaded. " +
    `✗ marks more than the target of +${ALLOWANCE} MB.`,
    table(
      ["Client", "File", ...runtimes.map((runtime) => NAMES[runtime])],
      lines,
    ),
  ];
  writePages({ "docs/performance-attachments.md": `${blocks.join("\n\n")}\n` });
}
