/**
 * A synchronous source of bytes. Inputs wrap one another: the innermost returns the bytes as they
 * arrived, and the outermost returns UTF-8 to the `TokenWindow`. An input sets only the optional
 * fields that apply to it.
 */
export interface ByteInput {
  /** Returns the next piece, or `undefined` if none is buffered. The piece is only borrowed. */
  take(): Uint8Array | undefined;
  /** Whether the input has ended. Valid only after `take` has returned `undefined`. */
  readonly isDone: boolean;
  /** Whether the input arrived as strings. If so, the pieces are UTF-8 whatever `charset` says. */
  readonly isText?: boolean;
  /** The text between two offsets, if that text arrived as a string that is still buffered. */
  textAt?(start: number, end: number): string | undefined;
  /** The number of bytes that were removed before the first piece, such as a byte-order mark. */
  readonly skipped?: number;
  /** The encoding that the input was converted from. */
  readonly charset?: string | undefined;
  /** Present once bad bytes have been replaced, which shifts all later offsets. */
  readonly repairs?: Repairs | undefined;
  /** Whether the input is a request to a server. If so, its errors get an HTTP status. */
  readonly isRequest?: boolean | undefined;
  /** Whether a syntax error may suggest a read option. Unset when the writer checks raw JSON. */
  readonly hasOptions?: boolean;
  /** Advice for a syntax error, in place of the usual hints. */
  readonly hint?: string | undefined;
}

/** Maps offsets in repaired text back to the input. */
export interface Repairs {
  inputOffset(offset: number): number;
  /** Frees memory: offsets before `offset` will not be mapped again. */
  forget(offset: number): void;
}
