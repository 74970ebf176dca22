/** The main job from end to end: a file goes out as a base64 field, and another process decodes it. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { root, scratchFolder } from "../harness/folders.ts";
import type { Receipt } from "../harness/loopback.ts";
import { scriptArguments } from "../harness/programs.ts";
import { checkValue, noise } from "../inputs/bytes.ts";
import { checkReceipt, writeRepeated } from "../inputs/repeated.ts";
import { type CostRow, type Figures, SLUICE } from "../row.ts";

const PROGRAM = join(root, "bench", "programs", "upload.js");
const RAW_FILE = "a raw file";
const RAW_STREAM = "a raw stream";
const SIDES = [[SLUICE, "json"], [RAW_FILE, "file"], [RAW_STREAM, "stream"]] as const;
const ROUNDS = 3;

async function send(
  form: string,
  file: string,
  url: string,
): Promise<{ receipt: Receipt; elapsed: number; peak: number }> {
  const args = scriptArguments(PROGRAM, "send", form, file, url);
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

async function measure(megabytes: number): Promise<Figures> {
  const content = { head: "", block: noise(1e6), count: megabytes, tail: "" };
  const file = join(scratchFolder(), "upload.bin");
  writeRepeated(file, content);

  const receiver = spawn(process.execPath, scriptArguments(PROGRAM, "receive"), {
    stdio: ["ignore", "pipe", "inherit"],
  });
  try {
    const origin = `http://127.0.0.1:${Number(await once(receiver.stdout, "data"))}`;
    for (const [, form] of SIDES) {
      checkReceipt((await send(form, file, `${origin}/${form}?checksum`)).receipt, content);
    }
    const figures: Figures = {};
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, form] of SIDES) {
        const { receipt, elapsed, peak } = await send(form, file, `${origin}/${form}`);
        checkValue(receipt.length, megabytes * 1e6);
        figures[name] = { value: Math.min(elapsed, figures[name]?.value ?? Infinity), unit: "ms" };
        const highest = Math.max(peak, figures[`${name}, peak`]?.value ?? 0);
        figures[`${name}, peak`] = { value: highest, unit: "MB" };
      }
    }
    return figures;
  } finally {
    receiver.kill();
  }
}

export const rows: CostRow[] = [{
  id: "upload/base64",
  title: "Upload 200 MB as a base64 field, and decode it in another process",
  method: "`bench/programs/upload.js` sends a `localFile` with `fetch` and `jsonRequest`, from a " +
    "new process. The runtime's own server, in another process, decodes the field with " +
    "`readBytes` and counts its bytes. A raw body is only counted. The raw file is the runtime's " +
    "own file object, which Bun sends without passing it through JavaScript. The raw stream is " +
    "`localFile(path).readable`. Base64 is a third longer, so 0.75 is the most that it could " +
    "reach. A first run of each side is checked by CRC-32. The best of three more is shown, with " +
    "the sender's peak memory.",
  needsBuild: true,
  sides: { all: ({ isQuick }) => measure(isQuick ? 20 : 200) },
  targets: [
    { of: SLUICE, against: RAW_FILE, timesFaster: 0.5 },
    { of: SLUICE, against: RAW_STREAM, timesFaster: 0.5 },
    { of: `${SLUICE}, peak`, against: `${RAW_STREAM}, peak`, within: 32 },
  ],
}];
