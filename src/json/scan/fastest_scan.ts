/** The kernels that suit each size. They stand apart so that a bundle can do without them. */
import { MAX_INPUT } from "../../kernels/codes.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { kernelsFor } from "../../kernels/select.ts";

export function fastestScan(state: ScanState, bytes: Uint8Array, end: number): void {
  kernelsFor(end - state.stop).scan(state, bytes, end);
}

/** Whether `bytes` is UTF-8, and few enough for a kernel to tell. */
export function isSurelyUtf8(bytes: Uint8Array): boolean {
  return bytes.length <= MAX_INPUT && kernelsFor(bytes.length).isUtf8(bytes);
}
