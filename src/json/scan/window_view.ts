import { NO_BYTES } from "../../bytes/byte_queue.ts";
import * as $ from "../../kernels/codes.ts";
import type { JsonSyntaxError } from "../json_syntax_error.ts";
import type { Path } from "../location.ts";
import { stringTooLong } from "./text/decode_string.ts";
import { errorAt, inputOffset, sizeError, withHttpStatus } from "./errors/faults.ts";
import type { Lookahead, TapeNodes } from "./lookahead.ts";
import type { TokenWindow } from "./token_window.ts";

/** The largest value that a window can hold, since its positions are 32-bit integers. */
const MAX_WINDOW = 2 ** 31 - 2 ** 26;

/** The part of a cursor that does not depend on its position: bytes, offsets, lines and errors. */
export class WindowView {
  /** For the files of this folder only. */
  readonly window: TokenWindow;
  /** The most bytes of one value that may be buffered. */
  readonly maxValueSize: number;
  /** Present only when reading by paths. */
  protected readonly lookahead: Lookahead | undefined;
  #nodes: TapeNodes | undefined;

  constructor(window: TokenWindow, maxValueSize: number, lookahead: Lookahead | undefined) {
    this.lookahead = lookahead;
    this.window = window;
    this.maxValueSize = maxValueSize;
  }

  /** The window's bytes, *borrowed* until the next `advance`. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.window.bytes;
  }

  /** The offset of `bytes[0]`. */
  get base(): number {
    return this.window.base;
  }

  /** The offset at which the document begins, after any byte-order mark. */
  get firstOffset(): number {
    return this.window.input.skipped ?? 0;
  }

  /** The offset up to which the document has been validated and is visible to the reader. */
  get reached(): number {
    return this.window.reached;
  }

  /** The offset up to which the input has been scanned or skipped. */
  get scanned(): number {
    return this.window.base + this.window.scan.stop;
  }

  /** Random access to the values that are completely buffered. */
  get nodes(): TapeNodes {
    return this.#nodes ??= new this.lookahead!.TapeNodes(this.window);
  }

  /** Whether comments appear on the tape as tokens. */
  get hasComments(): boolean {
    return (this.window.scan.options & $.EMIT_COMMENTS) !== 0;
  }

  /** Whether the text scanned from `offset` on is strict JSON. `offset` must be in the window. */
  isStrictFrom(offset: number): boolean {
    return this.window.scan.nonStrictAt < offset - this.window.base;
  }

  /** The text between two offsets, if that text arrived as a string that is still buffered. */
  textAt(start: number, end: number): string | undefined {
    return this.window.input.textAt?.(start, end);
  }

  /** Throws if the range between two offsets is too large to hold. */
  checkSize(start: number, end: number): void {
    if (end - start > this.maxValueSize) throw this.sizeError(this.inputOffset(start));
    if (end - start > MAX_WINDOW) throw this.withHttpStatus(stringTooLong(end - start, undefined));
  }

  /** Creates the `maxValueSize` error for the value at `offset`, which is an `inputOffset`. */
  sizeError(offset: number): Error {
    return sizeError(this.window.input, offset, this.maxValueSize);
  }

  /** Creates a syntax error at the position `at`. The message quotes the input up to `shownEnd`. */
  errorAt(at: number, shownEnd: number, problem: string, path: Path): JsonSyntaxError {
    return errorAt(this.window, { at, shownEnd }, problem, path);
  }

  /** Adds an HTTP status to an error that bad input caused, if the input is a request. */
  withHttpStatus<Fault extends Error>(error: Fault): Fault {
    return withHttpStatus(this.window.input, error);
  }

  /** Converts an offset in the window to the input's offset, before bad bytes were replaced. */
  inputOffset(offset: number): number {
    return inputOffset(this.window.input, offset);
  }

  /** The line number, from 1, of an offset that the cursor has passed since the last `advance`. */
  lineAt(offset: number): number {
    return this.window.locate(offset).line + 1;
  }

  /** The encoding that the input was converted from. */
  get charset(): string | undefined {
    return this.window.input.charset;
  }

  /** The buffered bytes from `offset` on, or no bytes if the input was converted or repaired. */
  bytesFrom(offset: number): Uint8Array {
    const { input, bytes, base, start, end } = this.window;
    if (input.charset || input.repairs) return NO_BYTES;
    return bytes.subarray(Math.max(offset - base, start), end);
  }
}
