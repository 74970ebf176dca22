import { CARRIAGE_RETURN, COMMA, LINE_FEED, SPACE } from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import { TapeNodes } from "../../scan/lookahead.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { OMIT, PICK } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { fateOfChild, KEPT, PICKING } from "./fate.ts";

/** Bounds the recursion. */
const MAX_DEPTH = 64;
/** Bounds the work of one call, and the list of cuts. */
const MAX_SIZE = 262144;
const NONE = -1;

/**
 * The fast path for a container that is already buffered, where only `pick` or only `omit` applies,
 * with no filter. It lists the ranges to cut from the container's text. That is several times as
 * fast as stopping at each child with the matcher, which handles all other cases.
 */
export class Trimmer {
  /** The starts and ends of the ranges, as positions in the window. Only `length` are valid. */
  readonly cuts: number[] = [];
  length = 0;
  #cursor: TokenCursor;
  #nodes: TapeNodes;
  /** The container has turned out to need the matcher. */
  #hasGivenUp = false;
  /** Where the last container that was given up ends. The containers inside it are not tried. */
  #givenUpUntil = 0;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
    this.#nodes = new TapeNodes(cursor);
  }

  /** Fills `cuts` for the next value, which is a container. Returns false if it can't. */
  trim(state: MatchState, fate: number): boolean {
    const cursor = this.#cursor;
    if (!cursor.hasValue) return false;
    const start = cursor.nextOffset;
    if (start < this.#givenUpUntil || !cursor.isStrictFrom(start)) return false;
    const size = cursor.valueEnd - cursor.tokenStart;
    // Near `maxValueSize`, leave it to the slow path, which counts exactly.
    if (size > MAX_SIZE || size * 2 > cursor.maxValueSize) return false;
    this.#hasGivenUp = false;
    this.length = 0;
    this.#trim(cursor.position, state, fate, 0, NO_NODE);
    if (this.#hasGivenUp) this.#givenUpUntil = cursor.base + cursor.valueEnd;
    return !this.#hasGivenUp;
  }

  /** Returns whether any child of `node` stays. A `found` past `node` is its first `..name` match. */
  #trim(node: number, state: MatchState, fate: number, depth: number, found: number): boolean {
    const nodes = this.#nodes;
    const role = fate === KEPT ? OMIT : PICK;
    this.#hasGivenUp ||= state.below !== role || !state.needsNoMatcher || depth > MAX_DEPTH;
    if (this.#hasGivenUp) return false;
    const isArray = nodes.kindOf(node) === $.BEGIN_ARRAY;
    const { keys, other } = state;
    const jumpsToMatches = state.hasOnlyDescendantNames && fate === KEPT;
    let hasKept = false;
    /** The start of the current run of dropped children. */
    let droppedFrom = NONE;
    /** A bit for each key that a path goes through: those that stay, and those that held no pick. */
    let keptKeys = 0, emptyKeys = 0;
    for (let child = nodes.firstChild(node), index = 0; child !== NO_NODE; index++) {
      // To omit `..name`, search the tokens in one pass, and enter only the children around a match.
      if (jumpsToMatches && droppedFrom === NONE) {
        if (found < child) found = nodes.findMember(node, child, keys);
        const around = found === NO_NODE ? NO_NODE : nodes.childAround(child, found);
        hasKept ||= around !== child;
        if ((child = around) === NO_NODE) break;
      }
      const key = isArray ? NONE : nodes.keyAmong(child, keys);
      const next = isArray ? state.item(index) : key < 0 ? other : state.member(key);
      const { here, below } = next;
      if (here !== 0 && (here | below) !== role) this.#hasGivenUp = true;
      const pathGoesOn = here === 0 && below !== 0;
      const isEntered = pathGoesOn && nodes.kindOf(child) <= $.BEGIN_ARRAY;
      const childFate = fateOfChild(fate, next, isEntered);
      let stays = childFate === KEPT;
      const mark = this.length;
      if (droppedFrom !== NONE && (stays || childFate === PICKING)) {
        this.#cutBefore(child, droppedFrom, hasKept);
      }
      if (isEntered) stays = this.#trim(child, next, childFate, depth + 1, found) || stays;
      if (pathGoesOn && stays) keptKeys |= 1 << key;
      else if (pathGoesOn) emptyKeys |= 1 << key;
      if (stays) {
        hasKept = true;
        droppedFrom = NONE;
      } else {
        this.length = mark;
        if (droppedFrom === NONE) droppedFrom = nodes.gapBefore(child);
      }
      // If no path names this child, the others that no path names have the same fate: jump over them.
      if (next !== other || (here | below) !== 0) child = nodes.nextSibling(child);
      else if (!isArray) child = nodes.nextAmong(child, keys);
      else child = index < state.indexEnd ? nodes.nextSibling(child) : NO_NODE;
    }
    if (droppedFrom !== NONE) {
      this.#cut(droppedFrom, hasKept ? nodes.contentEnd(node) : nodes.closerStart(node));
    }
    // With a duplicate key, cutting the later member would bring the earlier one back.
    if (!isArray && (keptKeys & emptyKeys) !== 0) this.#hasGivenUp = true;
    return hasKept;
  }

  /** Cuts the children from `start` up to `child`. If `child` becomes the first, its comma goes too. */
  #cutBefore(child: number, start: number, hasKept: boolean): void {
    let end = this.#nodes.gapBefore(child);
    if (!hasKept) {
      const { bytes } = this.#cursor;
      while (bytes[end++] !== COMMA);
      let at = end;
      while (bytes[at]! <= SPACE && bytes[at] !== LINE_FEED && bytes[at] !== CARRIAGE_RETURN) at++;
      // With no line break before it, it takes over the spacing after the opening bracket.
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
