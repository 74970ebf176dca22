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
 * The fast path for `pick` alone or `omit` alone, with no filter, on a buffered container. It lists
 * the byte ranges to cut from the container's text: for `omit: ["b"]` on `{"a":1,"b":2}`, that is
 * `,"b":2`. This is several times as fast as the matcher, which handles all other cases.
 */
export class Trimmer {
  /** The ranges to cut, as `[start, end, start, end, …]`. These are positions in `cursor.bytes`. */
  readonly cuts: number[] = [];
  /** How many numbers in `cuts` are valid. */
  length = 0;
  #cursor: TokenCursor;
  #nodes: TapeNodes;
  /** Whether the current container has turned out to be too complex for this fast path. */
  #hasGivenUp = false;
  /** The end of the last container that could not be trimmed. Its descendants are not tried. */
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

  /**
   * Adds the cuts for the children of `node`, and returns whether any child is kept.
   *
   * `match` is used only for a path such as `..name`. It is the value that the most recent search
   * for that name found. If that value is inside `node`, the search need not be repeated.
   */
  #trim(node: number, state: MatchState, fate: number, depth: number, match: number): boolean {
    const nodes = this.#nodes;
    const role = fate === KEPT ? OMIT : PICK;
    // Give up if paths other than those of `role` continue into this container, if only the matcher
    // can test its children (as for a filter), or if the nesting is too deep.
    this.#hasGivenUp ||= state.below !== role || !state.canSkipMatcher || depth > MAX_DEPTH;
    if (this.#hasGivenUp) return false;
    const isArray = nodes.kindOf(node) === $.BEGIN_ARRAY;
    const { keys, anyChild } = state;
    const jumpsToMatches = state.hasOnlyDescendantNames && fate === KEPT;
    let hasKept = false;
    /** The start of the current run of dropped children. */
    let droppedFrom = NONE;
    /**
     * Two bit sets that detect duplicate keys. When a path continues into the member `keys[i]`, bit
     * `i` is set in `keptKeys` if the member is kept, and in `droppedKeys` if it is dropped.
     */
    let keptKeys = 0, droppedKeys = 0;
    for (let child = nodes.firstChild(node), index = 0; child !== NO_NODE; index++) {
      // To omit `..name`, search for the next such key, and jump to the child that contains it.
      if (jumpsToMatches && droppedFrom === NONE) {
        if (match < child) match = nodes.findMember(node, child, keys);
        const around = match === NO_NODE ? NO_NODE : nodes.childAround(child, match);
        hasKept ||= around !== child;
        if ((child = around) === NO_NODE) break;
      }
      const key = isArray ? NONE : nodes.keyAmong(child, keys);
      const childState = isArray ? state.item(index) : key < 0 ? anyChild : state.member(key);
      const { here, below } = childState;
      if (here !== 0 && (here | below) !== role) this.#hasGivenUp = true;
      const pathContinues = here === 0 && below !== 0;
      const isEntered = pathContinues && nodes.kindOf(child) <= $.BEGIN_ARRAY;
      const childFate = fateOfChild(fate, childState, isEntered);
      let isKept = childFate === KEPT;
      const lengthBefore = this.length;
      if (droppedFrom !== NONE && (isKept || childFate === PICKING)) {
        this.#cutBefore(child, droppedFrom, hasKept);
      }
      if (isEntered && this.#trim(child, childState, childFate, depth + 1, match)) isKept = true;
      if (pathContinues && isKept) keptKeys |= 1 << key;
      else if (pathContinues) droppedKeys |= 1 << key;
      if (isKept) {
        hasKept = true;
        droppedFrom = NONE;
      } else {
        // The whole child is dropped, so undo the cuts before it and inside it.
        this.length = lengthBefore;
        if (droppedFrom === NONE) droppedFrom = nodes.gapBefore(child);
      }
      // Children that no path matches are all kept or all dropped. So after handling one of them,
      // jump to the next child that a path may name.
      if (childState !== anyChild || (here | below) !== 0) child = nodes.nextSibling(child);
      else if (!isArray) child = nodes.nextAmong(child, keys);
      else child = index < state.indexEnd ? nodes.nextSibling(child) : NO_NODE;
    }
    if (droppedFrom !== NONE) {
      this.#cut(droppedFrom, hasKept ? nodes.contentEnd(node) : nodes.closerStart(node));
    }
    // In `{"a":{"b":1},"a":{}}` with `pick: ["a.b"]`, cutting the second `a` would let `JSON.parse`
    // use the first. Leave that to the matcher.
    if (!isArray && (keptKeys & droppedKeys) !== 0) this.#hasGivenUp = true;
    return hasKept;
  }

  /** Cuts from `start` up to `child`. If no earlier child is kept, cuts `child`'s comma too. */
  #cutBefore(child: number, start: number, hasKept: boolean): void {
    let end = this.#nodes.gapBefore(child);
    if (!hasKept) {
      const { bytes } = this.#cursor;
      while (bytes[end++] !== COMMA);
      let at = end;
      while (bytes[at]! <= SPACE && bytes[at] !== LINE_FEED && bytes[at] !== CARRIAGE_RETURN) at++;
      // If `child` is on the comma's line, cut the spaces before it too, and keep one space after
      // the opening bracket if there was one.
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
