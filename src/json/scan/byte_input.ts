/**
 * A synchronous source of bytes. Inputs wrap one another: the innermost gives the bytes as they
 * arrived, and the outermost gives UTF-8 to the window. Each sets the optional fields that it
 * knows.
 */
export interface ByteInput {
  /** The next piece, *borrowed*, or `undefined` if none is buffered. */
  take(): Uint8Array | undefined;
  /** Whether there will never be more. Read it only after `take` gave nothing. */
  readonly isDone: boolean;
  /** The input arrived as strings, so it is UTF-8 whatever the options say. */
  readonly isText?: boolean;
  /** The text between two offsets, if it arrived as a string that is still buffered. */
  textAt?(start: number, end: number): string | undefined;
  /** The number of bytes that were removed before the first piece, such as a byte-order mark. */
  readonly skipped?: number;
  /** The encoding that the input was converted from. */
  readonly charset?: string | undefined;
  /** Present once bad bytes have been replaced, which shifts all later offsets. */
  readonly repairs?: Repairs | undefined;
  /** The input is a request to a server, so its errors get an HTTP status. */
  readonly isRequest?: boolean | undefined;
  /** The input is read under options, which a syntax error may suggest. Raw JSON has none. */
  readonly hasOptions?: boolean;
  /** Advice for a syntax error, in place of the usual hints. */
  readonly hint?: string | undefined;
}

/** Maps offsets in repaired text back to the input. */
export interface Repairs {
  inputOffset(offset: number): number;
  /** Frees the data for all offsets before `offset`. */
  forget(offset: number): void;
}
