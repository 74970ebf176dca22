import * as $ from "../../kernels/codes.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { type Path, SHOWN_KEY_LENGTH } from "../location.ts";
import { decodeKey, decodeString } from "./text/decode_string.ts";
import {
  afterItems,
  afterValue,
  endAt,
  following,
  isComplexAt,
  kindAt,
  startAt,
  STILL_OPEN,
  tokensBefore,
} from "./tape.ts";

/** In `#keyPositions`, marks a container whose current key is decoded already, or that has none. */
const DECODED = -1;
const MAX_POSITION = 2 ** 31 - 1;
/** Enough bytes for the part of a key that an error shows, even if all of it is `\u` escapes. */
const SHOWN_KEY_SIZE = (SHOWN_KEY_LENGTH + 2) * 6;

export interface TrailMark {
  position: number;
  depth: number;
  index: number | undefined;
}

/**
 * Computes the path of a token from the tape, so that readers need not track paths themselves. It
 * walks the tape only when a path is requested or tokens are about to be dropped, and jumps over
 * complete containers. Positions must be requested in increasing order, except after `rewind`.
 */
export class Trail {
  #window: { readonly scan: ScanState; readonly bytes: Uint8Array };
  /** For each open container: the current index or key. */
  #steps: Path = [];
  /** For each open container: the tape position of its current key, or `DECODED`. */
  #keyPositions: number[] = [];
  #depth = 0;
  #position: number;
  /** The first characters of a long key whose bytes were dropped, and that key's tape position. */
  #savedKey = "";
  #savedKeyAt = -1;

  /** Starts outside all containers, at `position` on the tape. */
  constructor(window: { readonly scan: ScanState; readonly bytes: Uint8Array }, position: number) {
    this.#window = window;
    this.#position = position;
  }

  /** Walks to the tape position `end`, and returns the first `length` steps of the path there. */
  path(end: number, length: number): Path {
    this.#advance(end);
    this.#decodeKeys(0);
    return this.#steps.slice(0, length);
  }

  /** The path of the value that comes next at `position`. */
  pathOfNext(position: number): Path {
    this.#advance(position);
    const path = this.path(position, this.#depth);
    if (typeof path.at(-1) === "number") (path[path.length - 1] as number)++;
    return path;
  }

  /**
   * Prepares for the tokens before `end` to be dropped, by decoding the keys that later paths need.
   * Tape positions will then decrease by `dropped`.
   */
  beforeDrop(end: number, dropped: number): void {
    this.#advance(end);
    // Skip the outer levels, whose keys an earlier drop has decoded. Each token since that drop can
    // have changed at most one level, so after n tokens, only the current container and the n
    // containers around it can have a new key.
    this.#decodeKeys(Math.max(0, this.#depth - 1 - tokensBefore(end)));
    this.#position -= dropped;
    this.#savedKeyAt = this.#savedKeyAt < end ? -1 : this.#savedKeyAt - dropped;
  }

  /**
   * Saves the first characters of the unfinished key for error messages, so that the key's bytes
   * can be dropped. Returns false if too little of the key has arrived.
   */
  saveOpenKey(): boolean {
    const { scan: { tokenStart, stop, tapeLength }, bytes } = this.#window;
    if (this.#savedKeyAt === tapeLength) return true;
    if (stop - tokenStart <= SHOWN_KEY_SIZE) return false;
    this.#savedKeyAt = tapeLength;
    this.#savedKey = decodeString(bytes, tokenStart + 1, stop, true);
    return true;
  }

  /** Saves the trail's state before the value at `position`, for `rewind`. */
  mark(position: number): TrailMark {
    this.#advance(position);
    const step = this.#steps[this.#depth - 1];
    const index = typeof step === "number" ? step : undefined;
    return { position: this.#position, depth: this.#depth, index };
  }

  /** Goes back to before the marked value. The trail must not have passed that value's end. */
  rewind({ position, depth, index }: TrailMark): void {
    this.#position = position;
    this.#depth = depth;
    if (index !== undefined) this.#steps[depth - 1] = index;
  }

  /** Starts again at the beginning of a tape that was cleared. */
  reset(): void {
    this.#position = this.#depth = 0;
    this.#savedKeyAt = -1;
  }

  /** Walks the tape up to the position `end`, and updates the steps on the way. */
  #advance(end: number): void {
    const { tape } = this.#window.scan;
    const steps = this.#steps;
    let depth = this.#depth;
    let at = this.#position;
    while (at < end) {
      const kind = kindAt(tape, at);
      let next = following(at);
      if (kind === $.KEY) {
        this.#keyPositions[depth - 1] = at;
      } else if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        depth--;
      } else if (kind !== $.COMMENT) {
        let after = STILL_OPEN;
        if (depth > 0 && typeof steps[depth - 1] === "number") {
          const items = afterItems(tape, at, end, MAX_POSITION);
          // A count of 0 means that an unclosed container begins here, which is one item too.
          (steps[depth - 1] as number) += items.count || 1;
          if (items.count > 0) after = items.after;
        } else after = afterValue(tape, at, end);
        if (after !== STILL_OPEN) {
          next = after;
        } else {
          steps[depth] = kind === $.BEGIN_ARRAY ? -1 : "";
          this.#keyPositions[depth++] = DECODED;
        }
      }
      at = next;
    }
    this.#depth = depth;
    this.#position = at;
  }

  #decodeKeys(fromLevel: number): void {
    const { scan: { tape }, bytes } = this.#window;
    for (let level = fromLevel; level < this.#depth; level++) {
      const at = this.#keyPositions[level]!;
      if (at === DECODED) continue;
      this.#keyPositions[level] = DECODED;
      this.#steps[level] = at === this.#savedKeyAt
        ? this.#savedKey
        : decodeKey(bytes, startAt(tape, at) + 1, endAt(tape, at) - 1, isComplexAt(tape, at));
    }
  }
}
