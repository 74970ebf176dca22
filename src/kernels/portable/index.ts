import { isWellFormed } from "../../bytes/runtime.ts";
import { encoder } from "../../bytes/utf8.ts";
import { MAX_INPUT } from "../codes.ts";
import type { Kernels } from "../kernels.ts";
import { decodeBase64, encodeBase64 } from "./base64.ts";
import { escape } from "./escape.ts";
import { encodeHex } from "./hex.ts";
import { scanFast } from "./scan_plain.ts";
import { isUtf8 } from "./utf8.ts";

let scratch: Uint8Array | undefined;

function escapeText(text: string, flags: number): Uint8Array | undefined {
  if (!isWellFormed(text)) return undefined;
  scratch ??= new Uint8Array(MAX_INPUT * 6 + 2);
  if (flags !== 0) {
    return escape(scratch.subarray(0, encoder.encodeInto(text, scratch).written), flags);
  }
  // With no flags, the escapes are those of `JSON.stringify`, which is several times as fast.
  return scratch.subarray(1, encoder.encodeInto(JSON.stringify(text), scratch).written - 1);
}

/** The kernels in plain JavaScript, for short inputs and for runtimes that forbid WebAssembly. */
export const portableKernels: Kernels = {
  name: "portable",
  escape,
  escapeText,
  isUtf8,
  encodeBase64,
  decodeBase64,
  encodeHex,
  scan: scanFast,
};
