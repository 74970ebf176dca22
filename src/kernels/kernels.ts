/**
 * The kernels are the inner loops over bytes. They are split into a read set and a write set, so
 * that a bundle that only reads JSON includes no write kernels.
 *
 * Each kernel is synchronous, calls no outside code and keeps nothing between calls, so all readers
 * and writers can share the kernels. Each takes at most `MAX_INPUT` bytes, except `scan`. A view
 * that a kernel returns is *borrowed*: it is valid only until the next call of any kernel.
 */
import type { Base64State } from "./portable/base64.ts";
import type { ScanState } from "./scan_state.ts";

export interface ReadKernels {
  readonly name: "simd" | "portable";
  isUtf8(bytes: Uint8Array): boolean;
  /**
   * Decodes a JSON string's content up to the first character that is not a base64 digit, and
   * returns that position. Decodes escaped digits, and skips line breaks. The scan must have
   * validated the escapes.
   */
  decodeBase64(text: Uint8Array, state: Base64State, target: Uint8Array): number;
  /**
   * Validates the JSON from `state.stop` to `end`, and appends its tokens to the tape. `end` must
   * not split a UTF-8 sequence. Unlike the other kernels, `scan` takes any number of bytes.
   */
  scan(state: ScanState, bytes: Uint8Array, end: number): void;
}

export interface WriteKernels {
  readonly name: "simd" | "portable";
  isUtf8(bytes: Uint8Array): boolean;
  /** Escapes well-formed UTF-8 for a JSON string. `flags` is a set of the `ESCAPE_` flags. */
  escape(bytes: Uint8Array, flags: number): Uint8Array;
  /** Like `escape`, for a string. Returns `undefined` if `text` has a lone surrogate. */
  escapeText(text: string, flags: number): Uint8Array | undefined;
  /** Encodes whole groups of three bytes. */
  encodeBase64(bytes: Uint8Array, isUrl: boolean, target: Uint8Array, at: number): void;
  encodeHex(bytes: Uint8Array, target: Uint8Array, at: number): void;
}
