// One job on one large file, written as a user would write it, and timed from outside.
// Usage: file_job.js JOB sluice|buffered INPUT OUTPUT [REPEATS]
import { readFileSync, writeFileSync } from "node:fs";

const { Bun, Deno, process } = globalThis;
const [job, way, input, output, repeats] = process.argv.slice(2);

// Each runtime's own call for a whole file.
async function parseFile() {
  if (Bun) return await Bun.file(input).json();
  return JSON.parse(Deno ? Deno.readTextFileSync(input) : readFileSync(input, "utf8"));
}

async function stringifyToFile(value) {
  const text = JSON.stringify(value);
  if (Bun) await Bun.write(output, text);
  else if (Deno) Deno.writeTextFileSync(output, text);
  else writeFileSync(output, text);
}

/** The value to write: the items of a small file, many times over. */
async function repeatedItems() {
  const items = await parseFile();
  return Array.from({ length: items.length * repeats }, (_, index) => items[index % items.length]);
}

/** What the reading jobs found. It costs little, and a lost or wrong item changes it. */
const seen = { count: 0, nameLengths: 0, last: undefined };

function see(item) {
  seen.count++;
  seen.nameLengths += item.user.name.length;
  seen.last = item;
}

const BUFFERED = {
  async items() {
    for (const item of await parseFile()) see(item);
  },
  async pick() {
    for (const { user } of await parseFile()) see({ user: { name: user.name } });
  },
  async rewrite() {
    const items = await parseFile();
    // This is faster than `delete`, and leaves the member out too.
    for (const { user } of items) user.name = undefined;
    await stringifyToFile(items);
  },
  write: async () => stringifyToFile(await repeatedItems()),
};

const STREAMED = {
  async items({ localFile, parseItems }) {
    for await (const item of parseItems(localFile(input), "$[*]")) see(item);
  },
  async pick({ localFile, parseItems }) {
    const options = { pick: ["user.name"] };
    for await (const item of parseItems(localFile(input), "$[*]", options)) see(item);
  },
  async rewrite({ localFile, rewriteStream }) {
    const options = { omit: ["$[*].user.name"] };
    await rewriteStream(localFile(input), options).pipeTo(localFile(output).writable);
  },
  async write({ JsonWriter, localFile }) {
    const writer = new JsonWriter(localFile(output));
    await writer.write(await repeatedItems());
    await writer.close();
  },
};

if (way === "sluice") await STREAMED[job](await import(import.meta.resolve("../../dist/mod.js")));
else await BUFFERED[job]();

// On Linux, `maxRSS` starts from the parent's peak, so the kernel's own mark is read.
const peakKiB = process.platform === "linux"
  ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1])
  : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ seen, peak: peakKiB * 1024 / 1e6 }));
