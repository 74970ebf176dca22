/**
 * Runs the WebAssembly kernel or the portable one, whichever suits the input's size. Importing this
 * file adds the WebAssembly to a bundle.
 */
import { MAX_INPUT } from "../../kernels/codes.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { readKernelsFor } from "../../kernels/select.ts";

export function fastestScan(state: ScanState, bytes: Uint8Array, end: number): void {
  readKernelsFor(end - state.stop).scan(state, bytes, end);
}

/** True if `bytes` is valid UTF-8. False if it is invalid, or too long for one call of a kernel. */
export function isSurelyUtf8(bytes: Uint8Array): boolean {
  return bytes.length <= MAX_INPUT && readKernelsFor(bytes.length).isUtf8(bytes);
}
