import { LimitError } from "../../bytes/limit_error.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import { TokenWindow } from "../token_window.ts";

/** Checks, with the reader's scanner and in flat memory, that pieces make exactly one value. */
export class RawChecker {
  isDone = false;
  #window: TokenWindow;
  #piece: Uint8Array | undefined;
  #maxDepth: number;

  constructor(depth: number, maxDepth: number) {
    this.#maxDepth = maxDepth;
    this.#window = new TokenWindow(new ScanState(0, maxDepth - depth, Infinity), this);
    this.#window.holdsTokens = false;
  }

  take(): Uint8Array | undefined {
    const piece = this.#piece;
    this.#piece = undefined;
    return piece;
  }

  /** Checks one more piece, or with none, that the value is whole. */
  check(piece?: Uint8Array): void {
    const window = this.#window;
    this.#piece = piece;
    this.isDone = piece === undefined;
    try {
      while (window.step()) window.index = window.scan.tapeLength;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      throw new LimitError("The nesting of raw JSON", {
        option: "maxDepth",
        limit: this.#maxDepth,
      });
    }
  }
}
