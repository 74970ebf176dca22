import * as $ from "../../kernels/codes.ts";
import type { Path } from "../location.ts";
import { decodeKey } from "./text/decode_string.ts";
import {
  afterValue,
  endAt,
  following,
  isComplexAt,
  kindAt,
  startAt,
  STILL_OPEN,
  tokensBefore,
} from "./tape.ts";

const DECODED = -1;

/** What takes a trail back to where it stood. */
export interface TrailMark {
  position: number;
  depth: number;
  index: number | undefined;
}

/**
 * Works out paths from the tape. It follows the cursor only when a path is wanted or tokens are
 * about to be dropped, and jumps over whole containers, so readers keep no path of their own.
 */
export class Trail {
  /** For each open container: the current index or key. */
  #steps: Path = [];
  /** For each: the tape position of a key that is not yet decoded. */
  #keys: number[] = [];
  #depth = 0;
  #position: number;
  /** The start of the key at `#clippedAt`, which was too long to hold while it was passed over. */
  #clippedKey = "";
  #clippedAt = -1;

  /** Starts outside all containers, at `position` on the tape. */
  constructor(position: number) {
    this.#position = position;
  }

  /** Takes in the tokens before `end`. */
  advance(tape: Int32Array, end: number): void {
    const steps = this.#steps;
    let depth = this.#depth;
    let at = this.#position;
    while (at < end) {
      const kind = kindAt(tape, at);
      let next = following(at);
      if (kind === $.KEY) {
        this.#keys[depth - 1] = at;
      } else if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        depth--;
      } else if (kind !== $.COMMENT) {
        if (depth > 0 && typeof steps[depth - 1] === "number") (steps[depth - 1] as number)++;
        const after = afterValue(tape, at, end);
        if (after !== STILL_OPEN) {
          next = after;
        } else {
          steps[depth] = kind === $.BEGIN_ARRAY ? -1 : "";
          this.#keys[depth++] = DECODED;
        }
      }
      at = next;
    }
    this.#depth = depth;
    this.#position = at;
  }

  /** The first `length` steps to the position reached. */
  path(tape: Int32Array, bytes: Uint8Array, length: number): Path {
    this.#decodeKeys(tape, bytes, 0);
    return this.#steps.slice(0, length);
  }

  /** The path of the value that comes after the position reached. */
  pathOfNext(tape: Int32Array, bytes: Uint8Array): Path {
    const path = this.path(tape, bytes, this.#depth);
    if (typeof path.at(-1) === "number") (path[path.length - 1] as number)++;
    return path;
  }

  /** Takes all that it needs from the tokens before `end`. The first `dropped` leave the tape. */
  letGo(tape: Int32Array, bytes: Uint8Array, end: number, dropped: number): void {
    this.advance(tape, end);
    // Each token adds at most one level, so the keys above these were decoded before.
    this.#decodeKeys(tape, bytes, Math.max(0, this.#depth - 1 - tokensBefore(end)));
    this.#position -= dropped;
    this.#clippedAt = this.#clippedAt < end ? -1 : this.#clippedAt - dropped;
  }

  /** Whether the key that is to come at `position` has been given by `clipKey`. */
  hasClipped(position: number): boolean {
    return this.#clippedAt === position;
  }

  /** Gives the start of the key that is to come at `position`, whose bytes will be gone. */
  clipKey(position: number, start: string): void {
    this.#clippedAt = position;
    this.#clippedKey = start;
  }

  /** Notes the position reached, which is just before a value. */
  mark(): TrailMark {
    const step = this.#steps[this.#depth - 1];
    const index = typeof step === "number" ? step : undefined;
    return { position: this.#position, depth: this.#depth, index };
  }

  /** Goes back to before the marked value, from no further on than its end. */
  rewind({ position, depth, index }: TrailMark): void {
    this.#position = position;
    this.#depth = depth;
    if (index !== undefined) this.#steps[depth - 1] = index;
  }

  #decodeKeys(tape: Int32Array, bytes: Uint8Array, from: number): void {
    for (let level = from; level < this.#depth; level++) {
      const at = this.#keys[level]!;
      if (at === DECODED) continue;
      this.#keys[level] = DECODED;
      this.#steps[level] = at === this.#clippedAt
        ? this.#clippedKey
        : decodeKey(bytes, startAt(tape, at) + 1, endAt(tape, at) - 1, isComplexAt(tape, at));
    }
  }
}
