/**
 * The input is not JSON. The position is that of the first invalid byte, and is the same
 * however the input was split.
 *
 * @example
 * ```ts
 * import { JsonSyntaxError, parseValue } from "@sluice/sluice";
 *
 * const error = await parseValue('{"a":[1,2').catch((error) => error);
 * if (error instanceof JsonSyntaxError) console.log(error.pointer, error.truncated); // /a/1 true
 * ```
 */
export class JsonSyntaxError extends SyntaxError {
  /** Always `"JsonSyntaxError"`. */
  override name = "JsonSyntaxError";
  /** The number of bytes before the error. Input in another encoding is counted as UTF-8. */
  readonly offset: number;
  /** The line number, from 1. */
  readonly line: number;
  /** The column, from 1, counted in characters. */
  readonly column: number;
  /** The JSON Pointer of the value that contains the error. Long keys are shortened. */
  readonly pointer: string;
  /** Whether the input ended too soon, and was valid up to its end. */
  readonly truncated: boolean;
  /** 400, if the reader's source was an incoming request. */
  declare readonly status?: number;

  /** Makes an error with this `message` and position. */
  constructor(
    message: string,
    at: { offset: number; line: number; column: number; pointer: string; truncated: boolean },
  ) {
    super(message);
    this.offset = at.offset;
    this.line = at.line;
    this.column = at.column;
    this.pointer = at.pointer;
    this.truncated = at.truncated;
  }
}
