import { CARRIAGE_RETURN, COMMA, LINE_FEED, SPACE } from "../../bytes/ascii.ts";
import * as $ from "../../kernels/codes.ts";
import type { TapeNodes } from "../scan/lookahead.ts";
import { NO_NODE } from "../scan/nodes.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { OMIT, PICK } from "./goal.ts";
import type { MatchState } from "./match_state.ts";

/** Bounds the recursion. */
const MAX_DEPTH = 64;
/** Bounds the work that is done at once, and the list of cuts, where much is held. */
const MAX_SIZE = 262144;
const NONE = -1;

/**
 * Finds what to cut from the text of a container that is at hand, where `pick` alone or `omit` alone
 * applies, with no filter. That is several times as fast as the matcher's stopping at each child,
 * which is its plain twin and takes all other cases.
 */
export class Trimmer {
  /** The starts and ends of what is to go, as positions in the window. The first `length` count. */
  readonly cuts: number[] = [];
  length = 0;
  #cursor: TokenCursor;
  #nodes: TapeNodes;
  #role = OMIT;
  #hasFailed = false;
  /** The offset of the end of the last container that failed, inside which none is tried. */
  #failedUntil = 0;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
    this.#nodes = cursor.nodes;
  }

  /** Fills `cuts` for the next value, a container with this `state`. False if it can't. */
  trim(state: MatchState, isPicking: boolean): boolean {
    const cursor = this.#cursor;
    if (!cursor.hasValue) return false;
    const start = cursor.nextOffset;
    if (start < this.#failedUntil || !cursor.isStrictFrom(start)) return false;
    const size = cursor.valueEnd - cursor.tokenStart;
    // Keys are held to the limit as they are passed, and what is kept is counted with a margin.
    if (size > MAX_SIZE || size * 2 > cursor.maxValueSize) return false;
    this.#role = isPicking ? PICK : OMIT;
    this.#hasFailed = false;
    this.length = 0;
    this.#trim(cursor.nextNode, state, 0);
    if (this.#hasFailed) this.#failedUntil = cursor.base + cursor.valueEnd;
    return !this.#hasFailed;
  }

  /** Returns whether any child of `node` stays. */
  #trim(node: number, state: MatchState, depth: number): boolean {
    const nodes = this.#nodes;
    const role = this.#role;
    this.#hasFailed ||= state.below !== role || !state.isByStep || depth > MAX_DEPTH;
    if (this.#hasFailed) return false;
    const isArray = nodes.kindOf(node) === $.BEGIN_ARRAY;
    const { keys, other } = state;
    let hasKept = false;
    /** Where the children begin that have gone since the last that stays. */
    let goneFrom = NONE;
    /** A bit for each key on the way to a pick: those that stay, and those that led to nothing. */
    let kept = 0, vain = 0;
    for (let child = nodes.firstChild(node), index = 0; child !== NO_NODE; index++) {
      const key = isArray ? NONE : nodes.keyAmong(child, keys);
      const next = isArray ? state.item(index) : key < 0 ? other : state.member(key);
      const { here, below } = next;
      let stays = (here === 0) === (role === OMIT);
      if (here !== 0 && (here | below) !== role) this.#hasFailed = true;
      const isOnTheWay = here === 0 && below !== 0;
      const mark = this.length;
      if (goneFrom !== NONE && (stays || isOnTheWay)) this.#cutBefore(child, goneFrom, hasKept);
      if (isOnTheWay) {
        const isContainer = nodes.kindOf(child) <= $.BEGIN_ARRAY;
        if (isContainer) stays = this.#trim(child, next, depth + 1) || stays;
        if (stays) kept |= 1 << key;
        else vain |= 1 << key;
      }
      if (stays) {
        hasKept = true;
        goneFrom = NONE;
      } else {
        this.length = mark;
        if (goneFrom === NONE) goneFrom = nodes.gapBefore(child);
      }
      // The children after this one that no path leads to share its fate.
      if (next !== other || (here | below) !== 0) child = nodes.nextSibling(child);
      else if (!isArray) child = nodes.nextAmong(child, keys);
      else child = index < state.indexEnd ? nodes.nextSibling(child) : NO_NODE;
    }
    if (goneFrom !== NONE) {
      this.#cut(goneFrom, hasKept ? nodes.contentEnd(node) : nodes.closerStart(node));
    }
    // Of two equal keys the last counts, even if nothing is found under it.
    if (!isArray && (kept & vain) !== 0) this.#hasFailed = true;
    return hasKept;
  }

  /** Cuts the children from `start` up to `child`. If that becomes the first, its comma goes too. */
  #cutBefore(child: number, start: number, hasKept: boolean): void {
    let end = this.#nodes.gapBefore(child);
    if (!hasKept) {
      const { bytes } = this.#cursor;
      while (bytes[end++] !== COMMA);
      let at = end;
      while (bytes[at]! <= SPACE && bytes[at] !== LINE_FEED && bytes[at] !== CARRIAGE_RETURN) at++;
      // On the same line, it stands as far from the bracket as the first did.
      if (bytes[at]! > SPACE) {
        end = at;
        if (bytes[start] === SPACE) start++;
      }
    }
    this.#cut(start, end);
  }

  #cut(start: number, end: number): void {
    this.cuts[this.length++] = start;
    this.cuts[this.length++] = end;
  }
}
