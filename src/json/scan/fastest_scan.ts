import type { ScanState } from "../../kernels/scan_state.ts";
import { kernelsFor } from "../../kernels/select.ts";

/** Scans with the kernel that suits the size. It stands alone so that a bundle can do without it. */
export function fastestScan(state: ScanState, bytes: Uint8Array, end: number): void {
  kernelsFor(end - state.stop).scan(state, bytes, end);
}
