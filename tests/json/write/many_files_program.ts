/** Prints one value of ten thousand files from a folder, which it opens in each way there is. */
import { createReadStream, readdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { asBase64, asEntries, stringifyStream } from "../../../mod.ts";

const folder = process.argv[2]!;
const names = readdirSync(folder);
const openers = [createReadStream, open, ...globalThis.Deno?.open ? [Deno.open] : []];
const files = Array.from({ length: 10_000 }, (_, i) => {
  const path = join(folder, names[i % names.length]!);
  return [i, asBase64(() => openers[i % openers.length]!(path))];
});
console.log(await new Response(stringifyStream(asEntries(files))).text());
