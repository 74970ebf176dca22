import { isWellFormed } from "../../bytes/runtime.ts";
import * as $ from "../../kernels/codes.ts";
import type { TokenCursor } from "../../json/scan/token_cursor.ts";
import { NO_TOKEN_YET } from "../../json/scan/token_window.ts";
import type { Shape, ShapeTree } from "./shape_tree.ts";

/** A longer key is data and not a name, so it is neither held nor shown. */
const MAX_KEY_SIZE = 512;
const NOT_BEGUN = -1;

/** Tallies a cursor's tokens in a tree. It holds no value, and no long key. */
export class Survey {
  #tree: ShapeTree;
  /** The shape of each open container, and the offset at which it began. */
  #open: Shape[] = [];
  #starts: number[] = [];
  /** The shape of the value that follows the key that was just taken. */
  #member: Shape | undefined;
  /** The offset of the token that the last piece of input ended in the middle of. */
  #begun = NOT_BEGUN;
  /** The offset just past the last token. */
  #end = 0;

  constructor(tree: ShapeTree) {
    this.#tree = tree;
  }

  /** Takes every token that has ended. */
  takeTokens(cursor: TokenCursor): void {
    const { base } = cursor;
    while (cursor.hasToken) {
      const kind = cursor.peek();
      const start = this.#begun === NOT_BEGUN ? base + cursor.tokenStart : this.#begun;
      const end = base + cursor.tokenEnd;
      this.#begun = NOT_BEGUN;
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
    if (this.#begun === NOT_BEGUN) this.#begun = cursor.nextOffset;
    if (unfinished !== $.KEY || cursor.reached - this.#begun > MAX_KEY_SIZE) cursor.streamToken();
  }

  /** Counts the bytes so far of the containers that a fault has left open. */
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
    const shape = this.#member ?? (open.length > 0 ? tree.rest(open[open.length - 1]!) : tree.root);
    this.#member = undefined;
    shape.kinds |= 1 << kind;
    shape.count++;
    if (kind > $.BEGIN_ARRAY) shape.bytes += end - start;
    else {
      open.push(shape);
      this.#starts.push(start);
    }
    if (!tree.isCrowded) return;
    tree.shrink();
    this.#open = open.map((container) => container.current);
  }
}
