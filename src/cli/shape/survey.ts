import { isWellFormed } from "../../bytes/runtime.ts";
import * as $ from "../../kernels/codes.ts";
import type { TokenCursor } from "../../json/scan/token_cursor.ts";
import { NO_TOKEN_YET } from "../../json/scan/token_window.ts";
import type { Shape, ShapeTree } from "./shape_tree.ts";

/**
 * A key of more bytes than this is assumed to be data, not a name. Such a key is not stored, and
 * its object is folded: all members are counted together, as `.*`.
 */
const MAX_KEY_SIZE = 512;
const NO_OFFSET = -1;

/** Adds each value that a cursor reads to the totals in a `ShapeTree`. No value is stored. */
export class Survey {
  #tree: ShapeTree;
  /** The shape of each open container, and the offset at which it began. */
  #open: Shape[] = [];
  #starts: number[] = [];
  /** After a key has been read, the shape in which to count that key's value. */
  #member: Shape | undefined;
  /** The start offset of a token whose end has not been read yet, or `NO_OFFSET`. */
  #unfinishedStart = NO_OFFSET;
  /** The offset just past the last token. */
  #end = 0;

  constructor(tree: ShapeTree) {
    this.#tree = tree;
  }

  /** Consumes and counts every complete token. */
  takeTokens(cursor: TokenCursor): void {
    const { base } = cursor;
    while (cursor.hasToken) {
      const kind = cursor.peek();
      const start = this.#unfinishedStart === NO_OFFSET
        ? base + cursor.tokenStart
        : this.#unfinishedStart;
      const end = base + cursor.tokenEnd;
      this.#unfinishedStart = NO_OFFSET;
      if (kind === $.KEY) {
        this.#takeKey(cursor, end - start);
        continue;
      }
      cursor.take();
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        this.#open.pop()!.bytes += end - this.#starts.pop()!;
      } else this.#addValue(kind, start, end);
    }
    this.#end = cursor.consumed;
    const unfinished = cursor.peek();
    if (unfinished === NO_TOKEN_YET) return;
    if (this.#unfinishedStart === NO_OFFSET) this.#unfinishedStart = cursor.nextOffset;
    // Let the cursor drop the bytes of an unfinished token, unless that token is a short key.
    if (unfinished !== $.KEY || cursor.reached - this.#unfinishedStart > MAX_KEY_SIZE) {
      cursor.streamToken();
    }
  }

  /** Counts the bytes of any containers that invalid input has left open. */
  finish(): void {
    for (const shape of this.#open.splice(0).reverse()) {
      shape.bytes += this.#end - this.#starts.pop()!;
    }
  }

  #takeKey(cursor: TokenCursor, size: number): void {
    const parent = this.#open[this.#open.length - 1]!;
    if (parent.isFolded) return cursor.take();
    if (size > MAX_KEY_SIZE) {
      cursor.take();
      this.#member = this.#tree.member(parent, undefined);
      return;
    }
    const isEscaped = cursor.isComplex;
    const key = cursor.takeKey();
    this.#member = this.#tree.member(parent, !isEscaped || isWellFormed(key) ? key : undefined);
  }

  #addValue(kind: number, start: number, end: number): void {
    const tree = this.#tree;
    const open = this.#open;
    const shape = this.#member ??
      (open.length > 0 ? tree.wildcard(open[open.length - 1]!) : tree.root);
    this.#member = undefined;
    shape.kinds |= 1 << kind;
    shape.count++;
    if (kind > $.BEGIN_ARRAY) shape.bytes += end - start;
    else {
      open.push(shape);
      this.#starts.push(start);
    }
    if (!tree.isOverLimit) return;
    tree.shrink();
    this.#open = open.map((container) => container.current);
  }
}
