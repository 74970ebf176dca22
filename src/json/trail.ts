import * as $ from "../kernels/codes.ts";
import { decodeKey } from "./decode_string.ts";
import type { Path } from "./location.ts";

/**
 * Works out paths from the tape. It follows the reader only when a path is wanted or the tape is
 * about to be replaced, and jumps over whole containers, so readers keep no path of their own.
 */
export class Trail {
  /** The number of open containers at the position reached. */
  depth = 0;
  /** The start of a key that was too long to hold while it was passed over. */
  clippedKey: string | undefined = undefined;
  /** For each open container: the current index or key. */
  #steps: Path = [];
  /** For each: the tape position of a key that is not yet decoded, or -1. */
  #keys: number[] = [];
  #position = 0;

  /** Takes in the entries before `end`. */
  advance(tape: Int32Array, end: number): void {
    const steps = this.#steps;
    let { depth } = this;
    let at = this.#position;
    for (; at < end; at += $.ENTRY_SIZE) {
      const kind = tape[at]! & $.KIND_MASK;
      if (kind === $.KEY) {
        this.#keys[depth - 1] = at;
      } else if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        depth--;
      } else if (kind !== $.COMMENT) {
        if (depth > 0 && typeof steps[depth - 1] === "number") (steps[depth - 1] as number)++;
        if (kind > $.BEGIN_ARRAY) continue;
        const closer = tape[at + 2]!;
        if (closer > 0 && closer < end) {
          at = closer;
        } else {
          steps[depth] = kind === $.BEGIN_ARRAY ? -1 : "";
          this.#keys[depth++] = -1;
        }
      }
    }
    this.depth = depth;
    this.#position = at;
  }

  /** The first `length` steps to the position reached. */
  path(tape: Int32Array, bytes: Uint8Array, length: number): Path {
    this.#decodeKeys(tape, bytes, 0);
    return this.#steps.slice(0, length);
  }

  /** The path of the value that comes after the position reached. */
  pathOfNext(tape: Int32Array, bytes: Uint8Array): Path {
    const path = this.path(tape, bytes, this.depth);
    if (typeof path.at(-1) === "number") (path[path.length - 1] as number)++;
    return path;
  }

  /** Takes in the rest of a tape, and all that it needs from it. */
  finish(tape: Int32Array, bytes: Uint8Array, length: number): void {
    this.advance(tape, length);
    // Each entry adds at most one level, so the keys above these come from earlier tapes.
    this.#decodeKeys(tape, bytes, Math.max(0, this.depth - 1 - length / $.ENTRY_SIZE));
    if (length > 0) this.clippedKey = undefined;
    this.#position = 0;
  }

  #decodeKeys(tape: Int32Array, bytes: Uint8Array, from: number): void {
    for (let level = from; level < this.depth; level++) {
      const at = this.#keys[level]!;
      if (at < 0) continue;
      this.#keys[level] = -1;
      this.#steps[level] = at === 0 && this.clippedKey !== undefined
        ? this.clippedKey
        : decodeKey(bytes, tape[at + 1]! + 1, tape[at + 2]! - 1, tape[at]! >= $.COMPLEX);
    }
  }
}
