/** The kernels in plain JavaScript, for short inputs and for runtimes that forbid WebAssembly. */
import type { ReadKernels, WriteKernels } from "../kernels.ts";
import { decodeBase64, encodeBase64 } from "./base64.ts";
import { escape, escapeText } from "./escape.ts";
import { encodeHex } from "./hex.ts";
import { scanFast } from "./scan_plain.ts";
import { isUtf8 } from "./utf8.ts";

export const portableReadKernels: ReadKernels = {
  name: "portable",
  isUtf8,
  decodeBase64,
  scan: scanFast,
};

export const portableWriteKernels: WriteKernels = {
  name: "portable",
  isUtf8,
  escape,
  escapeText,
  encodeBase64,
  encodeHex,
};
