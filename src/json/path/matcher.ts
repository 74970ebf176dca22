import * as $ from "../../kernels/codes.ts";
import { OTHER_KEY } from "../scan/text/key_set.ts";
import { ItemCounter, TapeNodes } from "../scan/lookahead.ts";
import { AT_CLOSER, findKey, offsetOfKey, OUT_OF_TOKENS, seekKey } from "../scan/key_search.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { CandidateFilter } from "./filter/candidate_filter.ts";
import { FREE_DEPTH, spendSteps } from "./filter/work_limit.ts";
import { SELECT } from "./goal.ts";
import type { MatchState, PathSet } from "./match_state.ts";
import type { PathNode } from "./path_tree.ts";

// What `next` returns.
/** The tokens have run out, so the caller must scan more input with `cursor.advance()`. */
export const AT_BUFFER_END = 0;
/** The cursor is before a value. The caller must `enter` it, `skip` it, or read its tokens. */
export const AT_VALUE = 1;
/** The innermost entered container has ended, and its closing bracket has been taken. */
export const AT_END = 2;
/** A root value has ended. */
export const AT_ROOT_END = 3;
/** Matching has taken a lot of work, so the caller may have to yield to the event loop. */
export const AT_PAUSE = 4;

/** As the `wantedRoles` of `enter`: stop at every child, whether or not a path matches it. */
export const EVERY_CHILD = -1;

// How the matcher moves through the children of a container.
const ONE_BY_ONE = 0;
/** Only members with certain keys matter, so the matcher jumps over all other children. */
const BY_KEYS = 1;
/** Like `BY_KEYS`, but the keys may be at any depth, so inner containers need not be entered. */
const BY_KEYS_AT_ANY_DEPTH = 2;

const NOT_SKIPPING = -1;
const NOT_TESTING = -1;

// Work is measured in bytes: one unit takes about as long as reading one byte.
const WORK_BETWEEN_PAUSES = 131072;
/** The work of running a filter, not counting the bytes of the value that it tests. */
const TEST_WORK = 16;

/** A container that has been entered. */
class Level {
  state!: MatchState;
  /** `next` stops where a path with one of these roles ends or continues. May be `EVERY_CHILD`. */
  wantedRoles = 0;
  traversal = ONE_BY_ONE;
  /**
   * Whether the caller needs `key`. With `ONE_BY_ONE`, `next` then stops at every child, wanted or
   * not. With `BY_KEYS`, it still jumps over the members that no path names.
   */
  readsKeys = false;
  isArray = false;
  /** The value of `cursor.depth` while the cursor is directly inside this container. */
  depth = 0;
  /** The state of the member whose key has just been taken. */
  member: MatchState | undefined = undefined;
  key = "";
  index = 0;
  counter: ItemCounter | undefined = undefined;
}

/**
 * Moves a cursor to each value where a path ends or continues, in one pass, and skips the rest. It
 * buffers only the value that a filter is testing, or the items that must be counted for an index
 * from the end, such as `[-3]`.
 */
export class Matcher {
  /** The state and the kind of the value at which `next` has stopped. */
  state: MatchState;
  kind = 0;
  #cursor: TokenCursor;
  #nodes: TapeNodes | undefined;
  #root: MatchState;
  #paths: PathSet;
  /** The first `#count` levels are the entered containers. The rest are kept for reuse. */
  #levels: Level[] = [];
  #count = 0;
  /** The innermost entered container. */
  #level: Level | undefined;
  #isInRoot = false;
  #skipDepth = NOT_SKIPPING;
  /** The offset of the key that the last search by `hasNoMatchInside` found, or -1. */
  #keyFound = -1;
  /** Progress of a paused `#testChild`: the filter to run next, and the nodes reached so far. */
  #nextFilter = NOT_TESTING;
  #reached: PathNode[] = [];

  /** `cursor` must be before a value. That value and its later siblings get the state `root`. */
  constructor(cursor: TokenCursor, root: MatchState) {
    this.#cursor = cursor;
    this.state = this.#root = root;
    this.#paths = root.paths;
  }

  /** The current value's key. Valid only if its container was entered with `readsKeys`. */
  get key(): string {
    return this.#level!.key;
  }

  /** Whether the current value is an item, and all later items of its array have the same state. */
  get isInUniformArray(): boolean {
    const level = this.#level;
    return level !== undefined && level.isArray && level.traversal === ONE_BY_ONE &&
      !level.state.hasConditions && !this.#paths.where;
  }

  /** Moves on, and returns one of the `AT_` constants to say why it stopped. */
  next(): number {
    const cursor = this.#cursor;
    for (;;) {
      if (this.#skipDepth !== NOT_SKIPPING) {
        if (!cursor.skipToDepth(this.#skipDepth)) return AT_BUFFER_END;
        this.#skipDepth = NOT_SKIPPING;
      }
      const level = this.#level;
      if (!level) return this.#nextRoot();
      const isSeeking = level.traversal !== ONE_BY_ONE && level.member === undefined;
      if (isSeeking && !this.#seek(level)) return AT_BUFFER_END;

      const kind = cursor.peek();
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        cursor.take();
        this.#level = --this.#count > 0 ? this.#levels[this.#count - 1] : undefined;
        return AT_END;
      }
      if (kind < 0 || kind === $.KEY || kind === $.COMMENT) {
        if (!cursor.hasToken) return AT_BUFFER_END;
        if (kind === $.KEY) this.#takeKey(level);
        else cursor.discard();
        continue;
      }
      if (this.#takePause()) return AT_PAUSE;
      const matched = level.state.hasConditions
        ? this.#testChild(level, kind)
        : level.member ?? level.state.anyChild;
      if (typeof matched === "number") return matched;
      const state = this.#testWhere(matched, kind);
      if (typeof state === "number") return state;
      level.member = undefined;
      if (++level.index === level.state.indexEnd) level.traversal = this.#traversalFor(level);
      const { readsKeys, wantedRoles } = level;
      // Test `matched` and not `state`, so that `next` also stops at a value that has failed
      // `where`. Such a value still counts as found for the `required` option.
      const isWanted = ((matched.here | matched.below) & wantedRoles) !== 0;
      if (isWanted || readsKeys || wantedRoles === EVERY_CHILD) {
        this.state = state;
        this.kind = kind;
        return AT_VALUE;
      }
      this.skip();
    }
  }

  /**
   * Enters the current value, which is a container with this `state`. `next` then stops at each
   * child where a path with one of `wantedRoles` ends or continues. With `readsKeys`, `next` may
   * stop at other children too.
   */
  enter(state: MatchState, wantedRoles: number, readsKeys: boolean): void {
    const cursor = this.#cursor;
    const level = this.#level = this.#levels[this.#count++] ??= new Level();
    level.isArray = cursor.peek() === $.BEGIN_ARRAY;
    cursor.take();
    level.state = state;
    level.depth = cursor.depth;
    level.member = level.counter = undefined;
    level.index = 0;
    this.setWanted(wantedRoles, readsKeys);
  }

  /** Sets `wantedRoles` and `readsKeys` for the remaining children of the innermost container. */
  setWanted(wantedRoles: number, readsKeys: boolean): void {
    const level = this.#level!;
    level.wantedRoles = wantedRoles;
    level.readsKeys = readsKeys;
    level.traversal = this.#traversalFor(level);
  }

  /** Makes the next call of `next` skip the current value, without buffering it. */
  skip(): void {
    this.#skipDepth = this.#cursor.depth;
  }

  /**
   * Counts a second reading of the current value toward the work limit, if the value is deeper than
   * `FREE_DEPTH`. The value must be buffered.
   */
  countRereading(): void {
    const cursor = this.#cursor;
    if (cursor.depth > FREE_DEPTH) spendSteps(cursor, (cursor.valueEnd - cursor.tokenStart) >> 2);
  }

  /**
   * A quick check that lets a caller read the current container whole, without entering it. True
   * only if the container is buffered, `state` looks for nothing but keys, and none of those keys
   * is anywhere inside.
   */
  hasNoMatchInside(state: MatchState): boolean {
    const cursor = this.#cursor;
    if (!state.hasOnlyNames || !cursor.hasValue) return false;
    const start = cursor.nextOffset;
    // The search of an outer container may already have found a key that lies inside this
    // container.
    if (this.#keyFound > start && this.#keyFound < cursor.base + cursor.valueEnd) return false;
    return (this.#keyFound = offsetOfKey(cursor, state.keys)) < 0;
  }

  #traversalFor({ state, wantedRoles, readsKeys, isArray, index }: Level): number {
    if (wantedRoles === EVERY_CHILD || state.filters.length > 0) return ONE_BY_ONE;
    // If comments are tokens, don't jump. A jump would bypass the size check in `cursor.discard`,
    // so an oversized comment would fail only when it spans chunks. Nor jump while an index or a
    // slice can still match.
    if (this.#cursor.hasComments || (isArray && index < state.indexEnd)) return ONE_BY_ONE;
    const { anyChild } = state;
    if (((anyChild.here | anyChild.below) & wantedRoles) === 0) return BY_KEYS;
    return state.hasOnlyDescendantNames && !readsKeys ? BY_KEYS_AT_ANY_DEPTH : ONE_BY_ONE;
  }

  #nextRoot(): number {
    const cursor = this.#cursor;
    if (this.#isInRoot) {
      this.#isInRoot = false;
      return AT_ROOT_END;
    }
    let kind = cursor.peek();
    for (; kind === $.COMMENT && cursor.hasToken; kind = cursor.peek()) cursor.discard();
    if (kind < 0 || kind === $.COMMENT) return AT_BUFFER_END;
    const state = this.#testWhere(this.#root, kind);
    if (typeof state === "number") return state;
    this.#isInRoot = true;
    this.state = state;
    this.kind = kind;
    return AT_VALUE;
  }

  /** Jumps to the next key that matters, or to the closing bracket. False if the tokens run out. */
  #seek(level: Level): boolean {
    const { state } = level;
    const isDeep = level.traversal === BY_KEYS_AT_ANY_DEPTH;
    const found = seekKey(this.#cursor, state.keys, level.depth, isDeep);
    if (found === OUT_OF_TOKENS) return false;
    if (found === AT_CLOSER) return true;
    level.member = state.member(found);
    level.key = state.keys.names[found]!.text;
    return true;
  }

  #takeKey(level: Level): void {
    const cursor = this.#cursor;
    const { keys } = level.state;
    const found = findKey(cursor, keys);
    level.member = level.state.member(found);
    if (found !== OTHER_KEY) level.key = keys.names[found]!.text;
    if (level.readsKeys && found === OTHER_KEY) level.key = cursor.takeKey();
    else cursor.take();
  }

  /** Tests the next child's index and filters. Returns its state, `AT_BUFFER_END` or `AT_PAUSE`. */
  #testChild(level: Level, kind: number): MatchState | number {
    const parent = level.state;
    const { filters, itemsToSee } = parent;
    const reached = this.#reached;
    if (this.#nextFilter === NOT_TESTING && level.isArray && level.index < parent.indexEnd) {
      const remaining = itemsToSee > 0 ? this.#countRemaining(level, itemsToSee) : 1;
      if (remaining === undefined) return AT_BUFFER_END;
      parent.followIndex(level.index, remaining, reached);
    }
    // Running thousands of filters on one child takes long, so this loop can pause and resume.
    const first = Math.max(this.#nextFilter, 0);
    for (let at = first; at < filters.length; at++) {
      const { test, next } = filters[at]!;
      const verdict = at > first && this.#takePause() ? AT_PAUSE : this.#runFilter(test, kind);
      if (verdict === true) reached.push(next);
      else if (verdict !== false) {
        this.#nextFilter = at;
        return verdict;
      }
    }
    this.#nextFilter = NOT_TESTING;
    return (level.member ?? parent.anyChild).withAll(reached);
  }

  /** Tests the next value against `where`. Returns the value's state, or `AT_BUFFER_END`. */
  #testWhere(state: MatchState, kind: number): MatchState | number {
    const { where } = this.#paths;
    if (!where || !(state.here & SELECT)) return state;
    const verdict = this.#runFilter(where, kind);
    return verdict === true ? state : verdict === false ? state.asRejected : verdict;
  }

  /** Whether the next value passes `test`, or `AT_BUFFER_END` if it must be buffered first. */
  #runFilter(test: CandidateFilter, kind: number): boolean | number {
    const cursor = this.#cursor;
    const paths = this.#paths;
    const size = cursor.hasValue ? cursor.valueEnd - cursor.tokenStart : 0;
    paths.workSincePause += TEST_WORK + size;
    const verdict = test.verdictFor(kind);
    if (verdict !== null) return verdict;
    if (size === 0) return AT_BUFFER_END;
    const start = cursor.nextOffset;
    cursor.checkSize(start, start + size);
    paths.deepSteps = 0;
    const isKept = test.accepts(this.#nodes ??= new TapeNodes(cursor), cursor.position);
    if (paths.deepSteps > 0) spendSteps(cursor, paths.deepSteps);
    return isKept;
  }

  /** Whether enough work has been done to pause. If so, resets the work counter. */
  #takePause(): boolean {
    const isDue = this.#paths.workSincePause > WORK_BETWEEN_PAUSES;
    if (isDue) this.#paths.workSincePause = 0;
    return isDue;
  }

  /** Counts the array's remaining items, up to `enough`. `undefined` if the tokens run out. */
  #countRemaining(level: Level, enough: number): number | undefined {
    const cursor = this.#cursor;
    const counter = level.counter ??= new ItemCounter(cursor);
    if (!counter.countTo(level.index + enough)) return undefined;
    cursor.checkSize(cursor.nextOffset, counter.offset);
    return counter.count - level.index;
  }
}
