import { LimitError } from "../../bytes/limit_error.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import { fastestScan } from "./fastest_scan.ts";
import type { ByteInput } from "./byte_input.ts";
import { TokenCursor } from "./token_cursor.ts";
import { TokenWindow } from "./token_window.ts";

/** Checks, with the reader's scanner and in flat memory, that pieces make exactly one value. */
export class RawChecker implements ByteInput {
  isDone = false;
  #cursor: TokenCursor;
  #piece: Uint8Array | undefined;
  #maxDepth: number;

  constructor(depth: number, maxDepth: number) {
    this.#maxDepth = maxDepth;
    const scan = new ScanState(0, maxDepth - depth, Infinity);
    const window = new TokenWindow(scan, fastestScan, this, { hasOptions: false });
    this.#cursor = new TokenCursor(window, Infinity);
  }

  take(): Uint8Array | undefined {
    const piece = this.#piece;
    this.#piece = undefined;
    return piece;
  }

  /** Checks one more piece, or with none, that the value is whole. */
  check(piece?: Uint8Array): void {
    this.#piece = piece;
    this.isDone = piece === undefined;
    try {
      while (this.#cursor.advance()) this.#cursor.pass(0);
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      throw new LimitError("The nesting of raw JSON", {
        option: "maxDepth",
        limit: this.#maxDepth,
      });
    }
  }
}
