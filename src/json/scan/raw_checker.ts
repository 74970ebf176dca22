import { LimitError } from "../../bytes/limit_error.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import type { ByteInput } from "./byte_input.ts";
import { fastestScan } from "./fastest_scan.ts";
import { TokenWindow } from "./token_window.ts";

/** Checks that a series of pieces forms exactly one JSON value, without buffering the value. */
export class RawChecker implements ByteInput {
  isDone = false;
  #window: TokenWindow;
  #piece: Uint8Array | undefined;
  #maxDepth: number;

  /** `depth` is the number of containers that are open around the value. */
  constructor(depth: number, maxDepth: number) {
    this.#maxDepth = maxDepth;
    this.#window = new TokenWindow(new ScanState(0, maxDepth - depth, Infinity), fastestScan, this);
  }

  take(): Uint8Array | undefined {
    const piece = this.#piece;
    this.#piece = undefined;
    return piece;
  }

  /** Checks one more piece. With no piece, checks that the value is complete. */
  check(piece?: Uint8Array): void {
    if (piece?.length === 0) return;
    const window = this.#window;
    this.#piece = piece;
    this.isDone = piece === undefined;
    try {
      while ((piece = window.fetch())) {
        if (window.needsDrop(piece)) window.drop(window.visible, Infinity, Infinity);
        window.scanPiece(piece);
      }
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      throw new LimitError("The nesting of raw JSON", {
        option: "maxDepth",
        limit: this.#maxDepth,
      });
    }
    if (this.isDone && window.end > 0) window.close();
  }
}
