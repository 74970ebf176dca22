import * as $ from "../../kernels/codes.ts";
import { OTHER_KEY } from "../scan/text/key_set.ts";
import type { ItemCounter } from "../scan/lookahead.ts";
import { AT_CLOSER, OUT_OF_TOKENS, type TokenCursor } from "../scan/token_cursor.ts";
import { selectsItem } from "./item_selectors.ts";
import type { MatchState } from "./match_state.ts";

// What `next` has come to.
/** The cursor must advance. */
export const AT_WAIT = 0;
/** The cursor stands before a value, which the caller must `enter`, `skip`, or take itself. */
export const AT_VALUE = 1;
/** The container that was entered last has ended, and its bracket is taken. */
export const AT_END = 2;
/** A root has ended. */
export const AT_ROOT_END = 3;
/** Conditions have taken a stretch of work, so the event loop may be due its turn. */
export const AT_PAUSE = 4;

/** For `enter`: every child is wanted, whatever the paths say. */
export const EVERY_CHILD = -1;

// How the children of a container are gone through.
const ONE_BY_ONE = 0;
/** Only members with certain keys matter, so all else is jumped over. */
const BY_KEYS = 1;
/** The same at any depth, so the containers inside need not be entered. */
const BY_KEYS_AT_ANY_DEPTH = 2;

const NOT_SKIPPING = -1;

/** The work of conditions between two pauses, and what an item counts as, in bytes. */
const STRETCH = 131072;
const ITEM_WORK = 8;

/** A container that has been entered. */
class Level {
  state!: MatchState;
  /** The roles for which a child is worth stopping at. */
  wanted = 0;
  way = ONE_BY_ONE;
  readsKeys = false;
  isArray = false;
  /** The cursor's depth among the children. */
  depth = 0;
  /** The state that the key just taken gives its value. */
  member: MatchState | undefined = undefined;
  key = "";
  index = 0;
  counter: ItemCounter | undefined = undefined;
}

/**
 * Leads a cursor to the values that paths match or go on into, in one pass, and passes over the
 * rest. It holds only what a condition needs: one candidate for a filter, or the last few items.
 */
export class Matcher {
  /** The state and the kind of the value that `next` has come to. */
  state: MatchState;
  kind = 0;
  #cursor: TokenCursor;
  #root: MatchState;
  /** The open containers, and above them spare ones. */
  #levels: Level[] = [];
  #count = 0;
  #level: Level | undefined;
  #isInRoot = false;
  #skipDepth = NOT_SKIPPING;
  /** The offset of the last key that `isQuiet` found. */
  #keyFound = -1;
  /** The work of conditions since the last pause. What is held, or nested, is judged with no wait. */
  #judged = 0;

  /** Starts before a value that has the state `root`, as each value after it has. */
  constructor(cursor: TokenCursor, root: MatchState) {
    this.#cursor = cursor;
    this.state = this.#root = root;
  }

  /** The key of the value, if its container was entered with `readsKeys`. */
  get key(): string {
    return this.#level!.key;
  }

  /** Whether the value is an item, and all after it have the same state. */
  get isAmongLikeItems(): boolean {
    const level = this.#level;
    return level !== undefined && level.isArray && level.way === ONE_BY_ONE &&
      !level.state.hasConditions;
  }

  /** Moves on to the next thing that the caller must decide on. */
  next(): number {
    const cursor = this.#cursor;
    for (;;) {
      if (this.#skipDepth !== NOT_SKIPPING) {
        if (!cursor.pass(this.#skipDepth)) return AT_WAIT;
        this.#skipDepth = NOT_SKIPPING;
      }
      const level = this.#level;
      if (!level) return this.#nextRoot();
      const isSeeking = level.way !== ONE_BY_ONE && level.member === undefined;
      if (isSeeking && !this.#seek(level)) return AT_WAIT;

      const kind = cursor.peek();
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
        cursor.take();
        this.#level = --this.#count > 0 ? this.#levels[this.#count - 1] : undefined;
        return AT_END;
      }
      if (kind < 0 || kind === $.KEY || kind === $.COMMENT) {
        if (!cursor.hasToken) return AT_WAIT;
        if (kind === $.KEY) this.#takeKey(level);
        else cursor.discard();
        continue;
      }
      let state: MatchState | undefined;
      if (!level.state.hasConditions) state = level.member ?? level.state.other;
      else if (this.#judged > STRETCH) return (this.#judged = 0, AT_PAUSE);
      else if (!(state = this.#judge(level))) return AT_WAIT;
      level.member = undefined;
      if (++level.index === level.state.indexEnd) level.way = this.#wayFor(level);
      const { readsKeys, wanted } = level;
      if (readsKeys || wanted === EVERY_CHILD || ((state.here | state.below) & wanted) !== 0) {
        this.state = state;
        this.kind = kind;
        return AT_VALUE;
      }
      this.skip();
    }
  }

  /**
   * Goes into the container, as one with this `state`. `next` then stops at each child that a path
   * of the `wanted` roles matches or goes into, and with `readsKeys`, it may stop at others.
   */
  enter(state: MatchState, wanted: number, readsKeys: boolean): void {
    const cursor = this.#cursor;
    const level = this.#level = this.#levels[this.#count++] ??= new Level();
    level.isArray = cursor.peek() === $.BEGIN_ARRAY;
    cursor.take();
    level.state = state;
    level.wanted = wanted;
    level.readsKeys = readsKeys;
    level.depth = cursor.depth;
    level.member = level.counter = undefined;
    level.index = 0;
    level.way = this.#wayFor(level);
  }

  /** Passes over the value, holding none of it. */
  skip(): void {
    this.#skipDepth = this.#cursor.depth;
  }

  /** Whether the container has ended, and no path of `state` matches anything inside it. */
  isQuiet(state: MatchState): boolean {
    const cursor = this.#cursor;
    if (!state.hasOnlyNames || !cursor.hasValue) return false;
    const start = cursor.nextOffset;
    if (this.#keyFound > start && this.#keyFound < cursor.base + cursor.valueEnd) return false;
    return (this.#keyFound = cursor.offsetOfKey(state.keys)) < 0;
  }

  #wayFor({ state, wanted, readsKeys, isArray, index }: Level): number {
    if (wanted === EVERY_CHILD || state.filters.length > 0) return ONE_BY_ONE;
    // A comment that is too large must be noticed, as it would be in smaller chunks.
    if (this.#cursor.hasComments || (isArray && index < state.indexEnd)) return ONE_BY_ONE;
    const { other } = state;
    if (((other.here | other.below) & wanted) === 0) return BY_KEYS;
    return state.isSearch && !readsKeys ? BY_KEYS_AT_ANY_DEPTH : ONE_BY_ONE;
  }

  #nextRoot(): number {
    const cursor = this.#cursor;
    if (this.#isInRoot) {
      this.#isInRoot = false;
      return AT_ROOT_END;
    }
    let kind = cursor.peek();
    for (; kind === $.COMMENT && cursor.hasToken; kind = cursor.peek()) cursor.discard();
    if (kind < 0 || kind === $.COMMENT) return AT_WAIT;
    this.#isInRoot = true;
    this.state = this.#root;
    this.kind = kind;
    return AT_VALUE;
  }

  /** Jumps to the next key that matters, or to the closing bracket. False if the tokens run out. */
  #seek(level: Level): boolean {
    const { state } = level;
    const found = this.#cursor.seekKey(state.keys, level.depth, level.way === BY_KEYS_AT_ANY_DEPTH);
    if (found === OUT_OF_TOKENS) return false;
    if (found === AT_CLOSER) return true;
    level.member = state.member(found);
    level.key = state.keys.names[found]!.text;
    return true;
  }

  #takeKey(level: Level): void {
    const cursor = this.#cursor;
    const { keys } = level.state;
    const found = cursor.findKey(keys);
    level.member = level.state.member(found);
    if (found !== OTHER_KEY) level.key = keys.names[found]!.text;
    if (level.readsKeys && found === OTHER_KEY) level.key = cursor.takeKey();
    else cursor.take();
  }

  /** The state of the next value, by the conditions too, or `undefined` if that takes more tokens. */
  #judge(level: Level): MatchState | undefined {
    const cursor = this.#cursor;
    const { filters, indexes, itemsToSee, other } = level.state;
    let state = level.member ?? other;
    if (level.isArray) {
      const remaining = itemsToSee > 0 ? this.#countRemaining(level, itemsToSee) : 1;
      if (remaining === undefined) return undefined;
      this.#judged += ITEM_WORK;
      for (const { test, next } of indexes) {
        if (selectsItem(test, level.index, remaining)) state = state.with(next);
      }
    }
    if (filters.length === 0) return state;
    if (!cursor.hasValue) return undefined;
    const start = cursor.nextOffset, end = cursor.base + cursor.valueEnd;
    cursor.checkSize(start, end);
    this.#judged += end - start;
    const { nodes, nextNode } = cursor;
    for (const { test, next } of filters) if (test(nodes, nextNode)) state = state.with(next);
    return state;
  }

  #countRemaining(level: Level, enough: number): number | undefined {
    const cursor = this.#cursor;
    const counter = level.counter ??= cursor.countItems();
    if (!counter.countTo(level.index + enough)) return undefined;
    cursor.checkSize(cursor.nextOffset, counter.offset);
    return counter.count - level.index;
  }
}
