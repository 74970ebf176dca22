import { LimitError } from "../../../bytes/limit_error.ts";
import { ignore, interruptible, isThenable } from "../../../bytes/settle.ts";
import * as $ from "../../../kernels/codes.ts";
import { CONVERT, PICK, REPLACE, SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { AT_END, AT_PAUSE, AT_VALUE, AT_WAIT, Matcher } from "../../path/matcher.ts";
import type { Plan } from "../../path/plan.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { NumberMode } from "../input/options.ts";
import type { ReadContext } from "../read_context.ts";
import { HeldSize } from "./held_size.ts";
import {
  MAX_NATIVE_SIZE,
  NEEDS_INPUT,
  PAUSED,
  PlainValue,
  STEP_SIZE,
  WHOLE,
} from "./plain_value.ts";
import { type Lack, Requirement } from "./requirement.ts";
import { DROPPED, NOT_FOUND, Results } from "./results.ts";
import { NO_PLACE, type Outer, Slot } from "./slot.ts";
import { Tree } from "./tree.ts";
import { parseRange, takeScalar } from "./value_builder.ts";
import { isPickingInScope, type Walk } from "./walk.ts";

// What a walk does next, besides `NEEDS_INPUT` and `PAUSED`.
const GOES_ON = WHOLE;
/** It awaits a converter or a replacement. */
const BLOCKED = 3;
const DONE = 4;

/** The work that a call of a replacement or a converter counts as, in bytes. */
const CALL_WORK = 256;

/**
 * Builds the values that a matcher selects, by the plan's rules. It goes child by child only
 * through containers that a path leads into. Any other value is passed over, or read whole.
 */
export class Walker {
  readonly results: Results;
  #reader: ReadContext;
  #cursor: TokenCursor;
  #plan: Plan;
  #walk: Walk;
  #numbers: NumberMode;
  #matcher: Matcher;
  #tree: Tree;
  #held: HeldSize;
  #requirement: Requirement | undefined;
  /** What the current document lacks, if that is to be told once its text has come. */
  #lack: Lack | undefined;
  #status = GOES_ON;
  /** The offset at which this run is to pause. */
  #until = 0;
  /** The open containers of results, the innermost last. */
  #open: Slot[] = [];
  /** The value that is being read whole, and its slot. */
  #plain: PlainValue | undefined;
  #plainSlot: Slot | undefined;
  /** The state of a value that the matcher has come to, and that is to be begun again. */
  #again: MatchState | undefined;
  #resume: (() => Promise<void>) | undefined;

  constructor(reader: ReadContext, walk: Walk) {
    const cursor = this.#cursor = reader.cursor;
    const plan = this.#plan = reader.plan;
    this.#reader = reader;
    this.#walk = walk;
    this.#numbers = reader.driver.settings.numbers;
    this.#matcher = new Matcher(cursor, walk.one?.state ?? plan.root);
    this.#tree = walk.growsIn ?? new Tree();
    this.#held = new HeldSize(cursor);
    this.#requirement = walk.isRequired ? new Requirement(cursor, plan.paths) : undefined;
    this.results = new Results(cursor, walk.hasFacts ?? false);
  }

  /** The input, or the one value, has ended. */
  get isDone(): boolean {
    return this.#status === DONE;
  }

  /** Whether it has used up the tokens. A caller that advances the driver itself then calls `run`. */
  get needsInput(): boolean {
    return this.#status === NEEDS_INPUT;
  }

  /**
   * Does the next stretch of work, or returns what must be awaited before it. The results that are
   * ready should be taken first, so that nothing is read or converted ahead of them.
   */
  proceed(): Promise<void> | undefined {
    const { driver } = this.#reader;
    driver.check();
    if (this.#status === BLOCKED) return driver.spend(CALL_WORK) ? this.#resume!() : driver.turn;
    if (this.#status === NEEDS_INPUT) {
      const heldFrom = this.#walk.givesBack ? this.#held.from : Infinity;
      if (!driver.advance(Math.min(heldFrom, this.#plain?.keepFrom ?? Infinity))) {
        if (!this.#cursor.isFinished) return driver.pending;
        return void (this.#status = DONE);
      }
    } else if (this.#status === PAUSED && !driver.spend(STEP_SIZE)) {
      this.#status = GOES_ON;
      return driver.turn;
    }
    this.run();
  }

  /** Forgets the root that was begun, after the cursor has been reset. */
  restart(): void {
    this.#plain = undefined;
    this.#matcher = new Matcher(this.#cursor, this.#plan.root);
    this.#held.end();
    this.#tree.clear();
    this.results.clear();
  }

  /** Goes on through the tokens that are at hand. */
  run(): void {
    const cursor = this.#cursor;
    this.#until = cursor.consumed + STEP_SIZE;
    let status: number;
    try {
      do status = this.#step(); while (status === GOES_ON && cursor.consumed < this.#until);
    } catch (error) {
      // In smaller chunks, the result would have been refused before a part of it was.
      if (error instanceof LimitError && !this.#plan.hasRules) this.#held.check(cursor.reached);
      throw error;
    } finally {
      this.results.flush();
    }
    this.#status = status === GOES_ON ? PAUSED : status;
    if (this.#walk.tellsPlaces) this.#remember();
    if (status === NEEDS_INPUT) this.#held.check(cursor.reached);
  }

  #remember(upTo?: number): void {
    this.results.remember(upTo);
    this.#requirement?.document?.remember(this.#cursor, upTo);
  }

  #step(): number {
    const plain = this.#plain;
    if (plain) {
      const status = plain.step(this.#held);
      if (status !== WHOLE) return status;
      this.#plain = undefined;
      return this.#finish(this.#plainSlot!, plain.value);
    }
    const again = this.#again;
    if (again) {
      this.#again = undefined;
      return this.#begin(again, this.#cursor.peek());
    }
    const matcher = this.#matcher;
    const event = matcher.next();
    if (event === AT_WAIT) return NEEDS_INPUT;
    if (event === AT_PAUSE) return PAUSED;
    if (event === AT_END) return this.#open.length > 0 ? this.#close() : GOES_ON;
    const isLacking = this.#requirement !== undefined && this.#require(this.#requirement, event);
    if (event !== AT_VALUE) return GOES_ON;
    if (!isLacking || this.#open.length > 0) return this.#begin(matcher.state, matcher.kind);
    matcher.skip();
    return GOES_ON;
  }

  /** Shows `requirement` the next value, or the end of a root. True if it is found lacking there. */
  #require(requirement: Requirement, event: number): boolean {
    const { state, kind } = this.#matcher;
    const lack = event === AT_VALUE ? requirement.observe(state, kind) : requirement.finish();
    this.#lack ??= lack;
    if (this.#lack && (event !== AT_VALUE || !this.#walk.tellsPlaces)) {
      this.results.add(this.#lack, requirement.document!);
      this.#lack = undefined;
    }
    return lack !== undefined;
  }

  #begin(state: MatchState, kind: number): number {
    const open = this.#open;
    const isSelected = (state.here & SELECT) !== 0;
    if (open.length > 0) {
      const parent = open[open.length - 1]!;
      if (isSelected && this.#plan.hasRules) return this.#beginInner(state, kind, parent);
      const place = isSelected ? this.results.reserve(state) : NO_PLACE;
      return this.#beginChild(state, kind, parent, place);
    }
    if (isSelected || this.#walk.one) return this.#beginResult(state, kind, undefined);
    if (kind <= $.BEGIN_ARRAY && state.below & SELECT) this.#matcher.enter(state, SELECT, false);
    else this.#matcher.skip();
    return GOES_ON;
  }

  #beginResult(state: MatchState, kind: number, outer: Outer | undefined): number {
    const { one } = this.#walk;
    if (!one) state = state.asResult;
    const isPicking = one
      ? one.isPicking ?? isPickingInScope(this.#reader)
      : this.#plan.isPicking && !(state.here & PICK);
    const isNative = state.here === SELECT && !outer && this.#numbers === "double";
    if (isNative && !this.#walk.growsIn && this.#defer(state, kind, isPicking)) return GOES_ON;
    const slot = new Slot(state, undefined, this.results.reserve(state));
    slot.isPicking = isPicking;
    slot.outer = outer;
    this.#held.begin(slot.start = this.#cursor.nextOffset);
    return this.#read(slot, kind);
  }

  /** Leaves the next result to `JSON.parse`, if it is at hand and its text will do. */
  #defer(state: MatchState, kind: number, isPicking: boolean): boolean {
    const { results } = this;
    const matcher = this.#matcher;
    if (!results.isNextAtHand) return false;
    if (state.below === 0 && !isPicking) results.deferNext(state, matcher.isAmongLikeItems);
    else if (kind > $.BEGIN_ARRAY) results.deferNext(state, false);
    else if (!isPicking && state.isSearch && matcher.isQuiet(state)) {
      results.deferNext(state, false);
    } else return this.#plan.hasRules && results.deferTrimmed(state, isPicking);
    return true;
  }

  /** Under rules, a result inside another differs from that one's part, so it is read twice. */
  #beginInner(state: MatchState, kind: number, parent: Slot): number {
    const cursor = this.#cursor;
    const isPart = parent.mayHold(state);
    if (isPart) {
      if (!cursor.hasValue) {
        this.#again = state;
        return NEEDS_INPUT;
      }
      cursor.checkSize(cursor.nextOffset, cursor.base + cursor.valueEnd);
    } else {
      this.#name(parent);
      this.#leaveOut(parent, false);
    }
    const again = isPart ? { mark: cursor.mark(), state: state.unselected } : undefined;
    const held = this.#held;
    this.#held = new HeldSize(cursor);
    return this.#beginResult(state, kind, { held, again });
  }

  #beginChild(state: MatchState, kind: number, parent: Slot, place: number): number {
    this.#name(parent);
    const slot = new Slot(state, parent, place);
    if (!this.#plan.hasRules) return this.#read(slot, kind);

    const isContainer = kind <= $.BEGIN_ARRAY;
    slot.judge(isContainer);
    if (!slot.isDropped) {
      slot.heldBefore = this.#held.total;
      this.#held.resume(slot.start = this.#cursor.nextOffset);
      return this.#read(slot, kind);
    }
    this.#leaveOut(parent, (state.here & PICK) !== 0);
    if (isContainer && (slot.isPicking || state.below & SELECT)) this.#enter(slot, kind);
    else this.#matcher.skip();
    return GOES_ON;
  }

  /** Gives the next child of `parent` its key, if it has one. */
  #name(parent: Slot): void {
    if (this.#tree.isInArray) return;
    const { key } = this.#matcher;
    this.#tree.setKey(key);
    parent.supersede(key);
  }

  #leaveOut(parent: Slot, wasPicked: boolean): void {
    const tree = this.#tree;
    tree.leaveOut();
    parent.isChanged = true;
    if (!wasPicked || !parent.isPicking) return;
    parent.losePick(tree.isInArray ? undefined : this.#matcher.key);
  }

  /** Starts on a value that is kept. */
  #read(slot: Slot, kind: number): number {
    const cursor = this.#cursor;
    const { state } = slot;
    if (state.here & CONVERT && !this.#isHandled(slot)) return this.#convert(slot);
    const grows = this.#walk.growsIn !== undefined;
    if (kind > $.BEGIN_ARRAY) {
      if (cursor.hasToken) return this.#finish(slot, takeScalar(cursor, kind, this.#numbers));
    } else if (slot.isPicking || (state.below !== 0 && !this.#matcher.isQuiet(state))) {
      this.#enter(slot, kind);
      return GOES_ON;
    } else if (!grows && this.#numbers === "double" && cursor.hasValue) {
      const start = cursor.tokenStart, end = cursor.valueEnd;
      if (end - start <= MAX_NATIVE_SIZE && cursor.isStrictFrom(cursor.base + start)) {
        cursor.takeValue();
        return this.#finish(slot, parseRange(cursor.bytes, start, end));
      }
    }
    this.#plain = new PlainValue(cursor, this.#tree, this.#numbers, grows);
    this.#plainSlot = slot;
    return GOES_ON;
  }

  #enter(slot: Slot, kind: number): void {
    // Under rules, only what is kept counts, and it is counted as it is put.
    if (this.#plan.hasRules) this.#held.pause(this.#cursor.nextOffset);
    this.#open.push(slot);
    this.#tree.open(kind === $.BEGIN_ARRAY);
    this.#matcher.enter(slot.state, slot.wanted, true);
  }

  #close(): number {
    const slot = this.#open.pop()!;
    const value = this.#tree.close();
    const { parent } = slot;
    if (slot.isDropped || ((parent || this.#walk.one?.isChild) && slot.isInVain(value as object))) {
      if (!parent) return this.#put(slot, NOT_FOUND);
      this.#leaveOut(parent, slot.hasLostPick);
      return GOES_ON;
    }
    // It counts the same as if it had been at hand, and read whole.
    if (this.#plan.hasRules && !slot.isPicking && !slot.isChanged) {
      this.#held.total = slot.heldBefore;
      this.#held.resume(slot.start);
    }
    return this.#finish(slot, value);
  }

  #isHandled(slot: Slot): boolean {
    return !slot.parent && this.#walk.one?.isHandled === true;
  }

  #convert(slot: Slot): number {
    const cursor = this.#cursor;
    this.#held.pause(cursor.nextOffset);
    slot.isChanged = true;
    return this.#block(async () => {
      if (this.#walk.tellsPlaces) this.#remember(cursor.nextOffset);
      const converter = this.#plan.converters[Math.min(...slot.state.ending(CONVERT))]!;
      const parent = slot.parent && this.#tree.container;
      const context = { path: cursor.pathOfNext(), parent };
      const { unselected } = slot.state;
      const state = this.#plan.isPicking && !slot.isPicking ? unselected.asPicked : unselected;
      const value = await this.#reader.lend(converter, context, state);
      this.#held.resume(cursor.consumed);
      return this.#finish(slot, value);
    });
  }

  /** Ends the value that has just been taken. */
  #finish(slot: Slot, value: unknown): number {
    const cursor = this.#cursor;
    if (!this.#plan.hasRules) {
      if (slot.place !== NO_PLACE) this.#held.check(cursor.consumed);
      return this.#put(slot, value);
    }
    this.#held.pause(cursor.consumed);
    if (!(slot.state.here & REPLACE) || this.#isHandled(slot)) return this.#put(slot, value);

    const replacer = this.#plan.replacers[Math.min(...slot.state.ending(REPLACE))]!;
    const put = (result: unknown = DROPPED): number => this.#put(slot, result);
    slot.isChanged = true;
    this.#held.total = slot.heldBefore;
    if (!this.#reader.driver.spend(CALL_WORK)) this.#until = 0;
    const result = replacer(value, { path: cursor.pathOfLast() });
    if (!isThenable(result)) return put(result);
    const outcome = interruptible(result, (stop) => this.#reader.driver.onFail(stop));
    outcome.catch(ignore);
    return this.#block(() => outcome.then(put));
  }

  #put(slot: Slot, value: unknown): number {
    const { parent, place, outer } = slot;
    const tree = this.#tree;
    if (parent) {
      if (place !== NO_PLACE) this.results.fill(place, value);
      if (value !== DROPPED) tree.put(value);
      else this.#leaveOut(parent, true);
      if (!this.#plan.hasRules || value === DROPPED) return GOES_ON;
      parent.isChanged ||= slot.isChanged;
      this.#held.add(tree.isInArray ? 1 : this.#matcher.key.length + 3);
      return GOES_ON;
    }
    // A result inside another waits for that one's end, so it counts toward it.
    if (outer) outer.held.addInner(this.#held);
    this.results.fill(place, tree.endRoot(value) ? value : DROPPED);
    this.#held.end();
    if (outer) this.#held = outer.held;
    if (outer?.again) {
      this.#until -= this.#cursor.consumed - slot.start;
      this.#cursor.rewind(outer.again.mark);
      this.#again = outer.again.state;
    }
    return this.#walk.one ? DONE : GOES_ON;
  }

  /** Stops until `work` is done, which says how to go on. */
  #block(work: () => Promise<number>): number {
    this.#resume = async () => void (this.#status = await work());
    return BLOCKED;
  }
}
