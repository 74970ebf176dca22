import { NO_BYTES } from "../../bytes/byte_queue.ts";
import * as $ from "../../kernels/codes.ts";
import type { JsonSyntaxError } from "../json_syntax_error.ts";
import type { Path } from "../location.ts";
import { stringTooLong } from "./text/decode_string.ts";
import { blame, errorAt, inputOffset, sizeError } from "./errors/faults.ts";
import type { Lookahead, TapeNodes } from "./lookahead.ts";
import type { TokenWindow } from "./token_window.ts";

/** Positions in a window are 32-bit integers. */
const MAX_WINDOW = 2 ** 31 - 2 ** 26;

/** What a reader may ask of a window wherever it stands: its bytes, and places and errors in them. */
export class WindowView {
  /** The most that may be held of one value. */
  readonly maxValueSize: number;
  /** Only a reading by paths has it. */
  protected readonly lookahead: Lookahead | undefined;
  #window: TokenWindow;
  #nodes: TapeNodes | undefined;

  constructor(window: TokenWindow, maxValueSize: number, lookahead: Lookahead | undefined) {
    this.lookahead = lookahead;
    this.#window = window;
    this.maxValueSize = maxValueSize;
  }

  /** The window's bytes, *borrowed* until the next `advance`, and the offset of the first. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#window.bytes;
  }

  get base(): number {
    return this.#window.base;
  }

  /** The offset at which the document begins, after any byte-order mark. */
  get firstOffset(): number {
    return this.#window.supply.skipped ?? 0;
  }

  /** The offset up to which the document is checked and may be seen. */
  get reached(): number {
    return this.#window.reached;
  }

  /** The offset up to which the input has been gone through. */
  get scanned(): number {
    return this.#window.base + this.#window.scan.stop;
  }

  /** Random access to the values that have ended. */
  get nodes(): TapeNodes {
    return this.#nodes ??= new this.lookahead!.TapeNodes(this.#window);
  }

  /** Whether comments come as tokens. */
  get hasComments(): boolean {
    return (this.#window.scan.options & $.EMIT_COMMENTS) !== 0;
  }

  /** Whether all that has been scanned from `offset` on is as `JSON.parse` takes it. */
  isStrictFrom(offset: number): boolean {
    return this.#window.lastOdd < offset;
  }

  /** The document between two offsets, if it came as a string that is still at hand. */
  textAt(start: number, end: number): string | undefined {
    return this.#window.supply.textAt?.(start, end);
  }

  /** Refuses to hold the document from the offset `start` to `end` if that is too much. */
  checkSize(start: number, end: number): void {
    if (end - start > this.maxValueSize) throw this.sizeError(this.inputOffset(start));
    if (end - start > MAX_WINDOW) throw this.blame(stringTooLong(end - start, undefined));
  }

  /** The error for holding too much of the value at `offset` in the input. */
  sizeError(offset: number): Error {
    return sizeError(this.#window.supply, offset, this.maxValueSize);
  }

  /** An error at the position `at`, in the value at `path`. Its excerpt runs to `shownEnd`. */
  errorAt(at: number, shownEnd: number, problem: string, path: Path): JsonSyntaxError {
    return errorAt(this.#window, { at, shownEnd }, problem, path);
  }

  /** Marks `error` as one that the input brought about. */
  blame<Fault extends Error>(error: Fault): Fault {
    return blame(this.#window.supply, error);
  }

  /** Where `offset`, which is still in the window, is in the input as it came. */
  inputOffset(offset: number): number {
    return inputOffset(this.#window.supply, offset);
  }

  /** The line, from 1, of an offset that was passed since the last `advance`. */
  lineAt(offset: number): number {
    return this.#window.locate(offset).line + 1;
  }

  /** The encoding that the input was converted from. */
  get charset(): string | undefined {
    return this.#window.supply.charset;
  }

  /** The bytes that have arrived from `offset` on, as far as they are still here as they came. */
  bytesFrom(offset: number): Uint8Array {
    const { supply, bytes, base, start, end } = this.#window;
    if (supply.charset || supply.repairs) return NO_BYTES;
    return bytes.subarray(Math.max(offset - base, start), end);
  }
}
