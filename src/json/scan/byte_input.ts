/** Where a window's UTF-8 comes from, and what is known of the input behind it. */
export interface ByteInput {
  /** The next piece, *borrowed*, or `undefined` if there is none now. */
  take(): Uint8Array | undefined;
  /** The input between two offsets as the string that it came in, if that is still at hand. */
  textAt?(start: number, end: number): string | undefined;
  /** Whether there will never be more. Asked only after `take` gave nothing. */
  readonly isDone: boolean;
  /** The bytes of the input before the first piece, such as a byte-order mark. */
  readonly skipped?: number;
  /** The encoding that the input was converted from. */
  readonly charset?: string | undefined;
  /** Present once bad bytes have been replaced, which moves all that follows them. */
  readonly repairs?: Repairs | undefined;
  /** The input is a request to a server, so its faults are the client's. */
  readonly isRequest?: boolean | undefined;
  /** What to add to the message of a syntax error. */
  readonly hint?: string | undefined;
}

/** Maps offsets in repaired text back to the input. */
export interface Repairs {
  inputOffset(offset: number): number;
  /** No offset before this one will be asked for again. */
  forget(offset: number): void;
}
