/**
 * Sends files inside one JSON document to a loopback server, first with Sluice and then with
 * `JSON.stringify` and `JSON.parse`, and compares their speed and memory.
 *
 * Usage: `deno task start [files…]`, `bun run start [files…]` or `npm start [-- files…]`.
 * The part worth copying is in sender.ts and receiver.ts.
 */
import { basename, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
// Not public: a program has no need to know which kernels serve it.
import { bestKernels } from "../../src/kernels/select.ts";
import { inspect, type SourceFile } from "./files.ts";
import type { ReceiverTask } from "./receiver.ts";
import { type Figures, HEADING, showFigures, showSize } from "./report.ts";
import type { SenderTask, Sent } from "./sender.ts";
import { type Outcome, Side, type Way } from "./side.ts";

/** Runs both ends, and throws unless every file arrived whole. */
async function transfer(way: Way, files: SourceFile[]): Promise<Figures> {
  await using receiver = new Side("receiver.ts", { way } satisfies ReceiverTask);
  const ready = await receiver.next<{ url: string }>();
  if ("error" in ready) throw new Error(`failed to listen: ${ready.error}`);

  await using sender = new Side("sender.ts", { way, url: ready.url, files } satisfies SenderTask);
  const sent = await sender.next<Outcome<Sent>>();
  if (sent.error !== undefined) throw new Error(`failed to send: ${sent.error}`);
  const received = await receiver.next<Outcome<void>>();
  if (received.error !== undefined) throw new Error(`failed to receive: ${received.error}`);

  const { seconds, digests } = sent.result;
  const changed = files.find((file, index) => file.sha256 !== digests[index]?.sha256);
  if (changed) throw new Error(`failed: ${changed.name} arrived with another SHA-256`);
  return { seconds, senderMemory: sent.peakMemory, receiverMemory: received.peakMemory };
}

const names = process.argv.slice(2);
const paths = names.length > 0
  ? names.map((name) => resolve(process.env.INIT_CWD ?? ".", name))
  : [process.execPath, fileURLToPath(new URL("../../README.md", import.meta.url))];

const files: SourceFile[] = [];
for (const path of paths) {
  try {
    files.push(await inspect(basename(path), path));
  } catch (error) {
    console.error((error as Error).message);
  }
}
if (files.length < paths.length) process.exit(1);

const totalSize = files.reduce((sum, file) => sum + file.size, 0);
console.log(`Sending ${showSize(totalSize)} as JSON to a loopback server.`);
const { deno, bun } = process.versions;
console.log(`${deno ? `Deno ${deno}` : `Bun ${bun}`}, kernels: ${bestKernels().name}\n`);
for (const { name, size, isText, sha256 } of files) {
  console.log(`${name}: ${showSize(size)} as ${isText ? "text" : "base64"}\n  SHA-256 ${sha256}`);
}

console.log(`\n${HEADING}`);
const whole = [];
const WAYS = [["sluice", "Sluice"], ["builtIn", "JSON.stringify, JSON.parse"]] as const;
for (const [way, label] of WAYS) {
  try {
    console.log(showFigures(label, totalSize, await transfer(way, files)));
    whole.push(label);
  } catch (error) {
    console.log(`${label.padEnd(28)}${(error as Error).message}`);
    // The built-in calls are expected to fail on a big file.
    if (way === "sluice") process.exitCode = 1;
  }
}
if (whole.length > 0) {
  const how = whole.length === WAYS.length ? "both ways" : `with ${whole[0]}`;
  console.log(`\nEvery file arrived whole ${how}: the receiver's SHA-256 is that of the file.`);
}
console.log("Each end ran in its own process. Peaks are resident memory, the runtime's included.");
