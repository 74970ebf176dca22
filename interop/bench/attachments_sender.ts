/** One upload for attachments.ts. It prints its peak of resident memory, in MB. */
import { Buffer } from "node:buffer";
import process from "node:process";
import { peakMemory } from "../../bench/harness/peak_memory.ts";
import { asBase64, Attachments } from "../../mod.ts";
import { VENDORS } from "../tests/support/clients.ts";
import { BLOCK, blocksIn } from "./attachments_file.ts";

const [name, side, megabytes, url] = process.argv.slice(2) as [
  string,
  string,
  string,
  string,
];
const count = blocksIn(Number(megabytes));

/** Makes a new chunk each time, as a file or a socket does. */
function repeated(block: Uint8Array): ReadableStream<Uint8Array> {
  let left = count;
  return new ReadableStream({
    pull: (controller) => left-- > 0 ? controller.enqueue(block.slice()) : controller.close(),
  }, { highWaterMark: 0 });
}

const files = new Attachments();
const client = (await VENDORS[name]!.load())({ url, fetch: files.fetch });
let answer: string;
if (side === "plain") {
  const body = repeated(
    new TextEncoder().encode(Buffer.from(BLOCK).toString("base64")),
  );
  // Without `redirect: "error"`, Node would keep the whole upload.
  const init = {
    method: "POST",
    body,
    duplex: "half",
    redirect: "error",
  } as const;
  answer = await (await fetch(url, init)).text();
} else {
  const data = files.add(
    asBase64(repeated(BLOCK), { size: count * BLOCK.length }),
  );
  answer = await client.ask({ data });
}
if (!answer.includes("whole")) throw new Error(`The server said: ${answer}`);
console.log(String(Math.round(peakMemory())));
