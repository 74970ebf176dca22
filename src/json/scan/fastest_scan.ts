/** Picks a kernel by size. A bundle that does not import this file has no WebAssembly. */
import { MAX_INPUT } from "../../kernels/codes.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { kernelsFor } from "../../kernels/select.ts";

export function fastestScan(state: ScanState, bytes: Uint8Array, end: number): void {
  kernelsFor(end - state.stop).scan(state, bytes, end);
}

/** True if `bytes` is UTF-8. False if it is not, or is too long for a kernel. */
export function isSurelyUtf8(bytes: Uint8Array): boolean {
  return bytes.length <= MAX_INPUT && kernelsFor(bytes.length).isUtf8(bytes);
}
