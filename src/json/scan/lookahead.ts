/** Ways to look at tokens that a cursor has not taken yet. */
import * as $ from "../../kernels/codes.ts";
import { decodeNumber } from "./text/decode_number.ts";
import { decodeKey, decodeString } from "./text/decode_string.ts";
import { type KeySet, OTHER_KEY } from "./text/key_set.ts";
import type { Name } from "./text/name.ts";
import { NO_NODE, type Nodes } from "./nodes.ts";
import {
  afterValue,
  endAt,
  following,
  isComplexAt,
  kindAt,
  mayBeKey,
  nextPossibleKey,
  preceding,
  startAt,
  STILL_OPEN,
} from "./tape.ts";
import type { TokenCursor } from "./token_cursor.ts";
import type { TokenWindow } from "./token_window.ts";

/** Counts an array's items without moving the cursor. Each `countTo` resumes the same count. */
export class ItemCounter {
  /** The number of items that are known to have begun. */
  count = 0;
  /** Whether the array's closing bracket has been reached. */
  isEnded = false;
  /** The offset of the last item counted, or of the closing bracket. */
  offset = 0;
  #window: TokenWindow;
  /**
   * The next token to look at, as `window.dropped` plus its tape position. That sum stays the same
   * when the window drops tokens.
   */
  #token: number;
  /** Whether `#token` begins an item that has been counted already. */
  #isCounted = false;

  /** The cursor must be before an item. Counting starts with that item. */
  constructor({ window, position }: TokenCursor) {
    this.#window = window;
    this.#token = window.dropped + position;
  }

  /**
   * Counts until `count` reaches `wanted` or the array ends. Returns false if the tokens run out
   * first.
   */
  countTo(wanted: number): boolean {
    const window = this.#window;
    const { scan: { tape, tokenStart }, visible, dropped, base } = window;
    let at = this.#token - dropped;
    while (this.count < wanted && !this.isEnded) {
      const kind = at < visible ? kindAt(tape, at) : window.openKind;
      if (kind === $.COMMENT && at < visible) {
        at = following(at);
      } else if (this.#isCounted) {
        const after = at < visible ? afterValue(tape, at, visible) : STILL_OPEN;
        if (after === STILL_OPEN) break;
        at = after;
        this.#isCounted = false;
      } else {
        if (kind < 0 || kind === $.COMMENT) break;
        this.offset = base + (at < visible ? startAt(tape, at) : tokenStart);
        if (kind === $.END_ARRAY) this.isEnded = true;
        else this.count++;
        this.#isCounted = true;
      }
    }
    this.#token = dropped + at;
    return this.count >= wanted || this.isEnded;
  }
}

/** The nodes of a completely buffered value. A node is the tape position of its first token. */
export class TapeNodes implements Nodes {
  #window: TokenWindow;

  constructor({ window }: TokenCursor) {
    this.#window = window;
  }

  kindOf(node: number): number {
    return kindAt(this.#window.scan.tape, node);
  }

  firstChild(container: number): number {
    return this.#valueFrom(following(container));
  }

  nextSibling(child: number): number {
    return this.#valueFrom(afterValue(this.#window.scan.tape, child, this.#window.visible));
  }

  keyOf(child: number): string {
    const { scan: { tape }, bytes } = this.#window;
    let key = preceding(child);
    while (kindAt(tape, key) !== $.KEY) key = preceding(key);
    return decodeKey(bytes, startAt(tape, key) + 1, endAt(tape, key) - 1, isComplexAt(tape, key));
  }

  member(object: number, name: Name): number {
    const { scan: { tape }, visible } = this.#window;
    let found = NO_NODE;
    for (let at = following(object);; at = afterValue(tape, at, visible)) {
      const kind = kindAt(tape, at);
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) break;
      if (kind === $.KEY && this.textEquals(at, name)) found = at;
    }
    return found === NO_NODE ? NO_NODE : this.#valueFrom(found);
  }

  textOf(node: number): string {
    const { scan: { tape }, bytes } = this.#window;
    const start = startAt(tape, node), end = endAt(tape, node);
    return kindAt(tape, node) === $.STRING
      ? decodeString(bytes, start + 1, end - 1, isComplexAt(tape, node))
      : decodeString(bytes, start, end, false);
  }

  textEquals(node: number, name: Name): boolean {
    const { scan: { tape }, bytes } = this.#window;
    const start = startAt(tape, node) + 1, end = endAt(tape, node) - 1;
    return name.equalsJson(bytes, start, end, isComplexAt(tape, node));
  }

  numberOf(node: number): number {
    const { scan: { tape }, bytes } = this.#window;
    return decodeNumber(bytes, startAt(tape, node), endAt(tape, node));
  }

  // The methods below are for `Trimmer`. They work only on a value that contains no comment.

  /** The index in `keys` of `child`'s key, or `OTHER_KEY`. */
  keyAmong(child: number, keys: KeySet): number {
    const { scan: { tape }, bytes } = this.#window;
    const key = preceding(child);
    if (!mayBeKey(tape, key, keys.sizes)) return OTHER_KEY;
    return keys.indexOf(
      bytes,
      startAt(tape, key) + 1,
      endAt(tape, key) - 1,
      isComplexAt(tape, key),
    );
  }

  /** The next sibling of `child` whose key may be in `keys`, judging by the key's size alone. */
  nextAmong(child: number, { sizes }: KeySet): number {
    const { scan: { tape }, visible } = this.#window;
    let key = afterValue(tape, child, visible);
    while (kindAt(tape, key) === $.KEY) {
      if (mayBeKey(tape, key, sizes)) return following(key);
      key = afterValue(tape, following(key), visible);
    }
    return NO_NODE;
  }

  /**
   * Searches at every depth, from `child` to the end of `container`, for a member whose key is in
   * `keys`. Returns the first such member's value.
   */
  findMember(container: number, child: number, keys: KeySet): number {
    const { scan: { tape }, visible } = this.#window;
    const end = afterValue(tape, container, visible);
    for (let at = preceding(child); (at = nextPossibleKey(tape, at, end, keys.sizes)) < end;) {
      if (this.keyAmong(at = following(at), keys) !== OTHER_KEY) return at;
    }
    return NO_NODE;
  }

  /** Searches `child` and its later siblings for the value that is `node` or contains `node`. */
  childAround(child: number, node: number): number {
    const { scan: { tape }, visible } = this.#window;
    for (let after; (after = afterValue(tape, child, visible)) <= node;) {
      child = kindAt(tape, after) === $.KEY ? following(after) : after;
    }
    return child;
  }

  /** The end of the sibling before `child`, or of the opening bracket if `child` is the first. */
  gapBefore(child: number): number {
    const { tape } = this.#window.scan;
    const before = preceding(child);
    return endAt(tape, kindAt(tape, before) === $.KEY ? preceding(before) : before);
  }

  /** Where the last token inside `container` ends. */
  contentEnd(container: number): number {
    const { scan: { tape }, visible } = this.#window;
    return endAt(tape, preceding(preceding(afterValue(tape, container, visible))));
  }

  closerStart(container: number): number {
    const { scan: { tape }, visible } = this.#window;
    return startAt(tape, preceding(afterValue(tape, container, visible)));
  }

  /** The first value from `at` on, or `NO_NODE` if a closing bracket comes first. */
  #valueFrom(at: number): number {
    const { tape } = this.#window.scan;
    let kind = kindAt(tape, at);
    while (kind === $.KEY || kind === $.COMMENT) kind = kindAt(tape, at = following(at));
    return kind === $.END_OBJECT || kind === $.END_ARRAY ? NO_NODE : at;
  }
}
