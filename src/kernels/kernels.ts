import type { Base64State } from "./portable/base64.ts";
import type { ScanState } from "./scan_state.ts";

/**
 * The byte loops. Each is synchronous, calls no outside code, keeps nothing between calls and takes
 * at most `MAX_INPUT` bytes, which is why all instances of Sluice can share one set. A view that
 * a kernel returns is *borrowed* until the next call of any kernel.
 */
export interface Kernels {
  readonly name: "simd" | "portable";
  /** Escapes well-formed UTF-8 by the `ESCAPE_` flags. */
  escape(bytes: Uint8Array, flags: number): Uint8Array;
  /** The same for a string, or `undefined` if that has a lone surrogate. */
  escapeText(text: string, flags: number): Uint8Array | undefined;
  isUtf8(bytes: Uint8Array): boolean;
  /** Encodes whole groups of three bytes. */
  encodeBase64(bytes: Uint8Array, isUrl: boolean, target: Uint8Array, at: number): void;
  /**
   * Decodes a JSON string's content up to its first non-digit, and returns where that is. Escaped
   * digits are decoded and line breaks skipped, correctly only if the scan has checked the content.
   */
  decodeBase64(text: Uint8Array, state: Base64State, target: Uint8Array): number;
  encodeHex(bytes: Uint8Array, target: Uint8Array, at: number): void;
  /**
   * Checks JSON from `state.stop` to `end`, which must not cut a UTF-8 sequence, and appends its
   * tokens to the tape. Unlike the other kernels, it takes any number of bytes.
   */
  scan(state: ScanState, bytes: Uint8Array, end: number): void;
}
