import { SPACE } from "../../bytes/ascii.ts";
import * as $ from "../../kernels/codes.ts";
import { CONVERT, OMIT, PICK, REPLACE } from "../path/goal.ts";
import type { MatchState } from "../path/match_state.ts";
import { AT_END, AT_PAUSE, AT_WAIT, EVERY_CHILD, type Matcher } from "../path/matcher.ts";
import type { ReadContext } from "../read/read_context.ts";
import { STEP_SIZE } from "../read/values/plain_value.ts";
import { DROPPED, NOT_FOUND } from "../read/values/results.ts";
import { Walker } from "../read/values/walker.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Draft } from "./draft.ts";
import { FreshLayout } from "./fresh_layout.ts";
import { Head, type Layout, Level, NEEDS_INPUT, PAUSED, type Status, WHOLE } from "./layout.ts";
import type { Style } from "./options.ts";
import { Replacement } from "./replacement.ts";
import { VerbatimLayout } from "./verbatim_layout.ts";

// What is being done with the current value.
const NOTHING = 0;
/** It is to be begun, once enough of it has come. */
const BEGINNING = 1;
const COPYING = 2;
/** It is being built, for a replacement or by a converter. */
const BUILDING = 3;
const REPLACING = 4;

/**
 * A gap of this size is held while a child is judged, however low `maxValueSize` is. A longer one
 * can't come in one scan, so it is waited in and measured whatever the chunks are.
 */
const FREE_GAP = $.MAX_INPUT;
const NO_GAP = -1;

/**
 * Copies one result from the input to a draft, by the plan's rules. It goes child by child only
 * through containers that a rule leads into, and builds only what a replacement is to get.
 */
export class ValueCopier {
  /** The offset from which the cursor must keep the bytes, after a step that needs input. */
  keepFrom = Infinity;
  /** The result itself was dropped by its replacement. */
  isDropped = false;
  #reader: ReadContext;
  #cursor: TokenCursor;
  #matcher: Matcher;
  #draft: Draft;
  #style: Style;
  #layout: Layout;
  #head = new Head();
  /** The open containers, and above them spare ones. */
  #levels: Level[] = [];
  #count = 0;
  #level: Level | undefined;
  #work = NOTHING;
  #state!: MatchState;
  /** The cursor's depth at the result. */
  #floor = 0;
  #walker: Walker | undefined;
  /** Where to cut the output if the value that is being built is dropped. */
  #mark = 0;
  #replacement: Replacement | undefined;
  /** Where the gap begins that is held over a wait. */
  #heldGap = NO_GAP;

  constructor(reader: ReadContext, matcher: Matcher, draft: Draft, style: Style) {
    const cursor = this.#cursor = reader.cursor;
    this.#reader = reader;
    this.#matcher = matcher;
    this.#draft = draft;
    this.#style = style;
    const { indent, newline } = style;
    const mayHaveControls = (reader.driver.settings.syntax & $.ALLOW_CONTROL_CHARACTERS) !== 0;
    this.#layout = indent === undefined
      ? new VerbatimLayout(cursor, draft)
      : new FreshLayout(cursor, draft, { indent, newline, mayHaveControls });
  }

  /** Whether a new value is being written that may wait between its parts. */
  get isStreaming(): boolean {
    return this.#replacement?.isStreaming ?? false;
  }

  /** Starts on the result that the matcher has come to. */
  begin(state: MatchState): void {
    this.#state = state.asResult.unselected;
    this.#work = BEGINNING;
    this.#floor = this.#cursor.depth;
    this.isDropped = false;
    this.#layout.beginResult();
  }

  /** Copies on, until the result is whole or something else must happen first. */
  step(): Status {
    const cursor = this.#cursor;
    const until = cursor.consumed + STEP_SIZE;
    this.keepFrom = Infinity;
    if (this.#heldGap !== NO_GAP) this.#checkGap(this.#heldGap);
    for (;;) {
      let status: Status = WHOLE;
      switch (this.#work) {
        case NOTHING:
          if (!this.#level) return WHOLE;
          if (cursor.consumed > until || this.#draft.isFull) return PAUSED;
          status = this.#next(this.#level);
          break;
        case BEGINNING:
          status = this.#begin(this.#state, this.#matcher.kind);
          break;
        case BUILDING:
          status = this.#build(this.#walker!);
          break;
        default:
          status = this.#work === COPYING ? this.#layout.copy() : this.#replacement!.step();
          if (status === WHOLE) this.#work = NOTHING;
          else if (status === PAUSED && cursor.consumed < until && !this.#draft.isFull) continue;
      }
      if (status !== WHOLE) return status;
    }
  }

  #next(level: Level): number {
    const cursor = this.#cursor;
    const event = this.#matcher.next();
    if (event === AT_END) return this.#close(level);
    if (event === AT_PAUSE) return PAUSED;
    this.#head.note(cursor);
    if (event !== AT_WAIT) return this.#begin(this.#matcher.state, this.#matcher.kind);
    const isInChild = cursor.depth > this.#floor + this.#count || cursor.isPassingToken;
    return isInChild ? NEEDS_INPUT : this.#awaitChild();
  }

  /** Waits for more of a child, and keeps what stands before it. */
  #awaitChild(): number {
    const cursor = this.#cursor;
    const { consumed } = cursor;
    const { start, keyStart, keyEnd } = this.#head;
    const isVerbatim = this.#style.indent === undefined;
    // A fresh layout needs only a gap's last byte, which may be all of it, and the key.
    if (!this.#level) this.keepFrom = cursor.nextOffset;
    else if (isVerbatim || consumed === keyEnd) {
      this.keepFrom = isVerbatim ? start : keyStart - 1;
      this.#heldGap = consumed;
    } else this.keepFrom = this.#gapEnd - 1;
    return NEEDS_INPUT;
  }

  /** How far the gap after the last token is known to reach. */
  get #gapEnd(): number {
    return this.#cursor.peek() < 0 ? this.#cursor.gapEnd : this.#cursor.nextOffset;
  }

  #checkGap(start: number): void {
    this.#heldGap = NO_GAP;
    if (this.#gapEnd - start > FREE_GAP) this.#cursor.checkSize(start, this.#gapEnd);
  }

  #begin(state: MatchState, kind: number): number {
    const cursor = this.#cursor;
    const parent = this.#level;
    const { here, below } = state;
    const isContainer = kind <= $.BEGIN_ARRAY;
    // A number goes out whole, since its start is one too. A bracket's layout shows in what follows.
    if (
      isContainer ? cursor.reached - cursor.nextOffset < 2 : kind === $.NUMBER && !cursor.hasToken
    ) {
      this.#state = state;
      this.#work = BEGINNING;
      cursor.streamToken();
      return this.#awaitChild();
    }
    this.#work = NOTHING;
    const isOnTheWay = (parent ? parent.isPicking : this.#reader.plan.isPicking) && !(here & PICK);
    const leadsToPick = !parent || (isContainer && (below & PICK) !== 0);
    const isPicking = isOnTheWay && leadsToPick;
    if (parent && (parent.isDropped || here & OMIT || (isOnTheWay && !leadsToPick))) {
      if (parent.isPicking && !isOnTheWay) this.#confirm();
      if (isPicking) this.#enter(state, true).isDropped = true;
      else this.#matcher.skip();
      return WHOLE;
    }

    const isBuilt = (here & (CONVERT | REPLACE)) !== 0;
    const mark = isBuilt || (parent && isPicking) ? this.#beginTentative() : this.#confirm();
    if (parent) {
      this.#layout.beginChild(parent, this.#head);
      parent.count++;
    }
    if (isBuilt) {
      this.#draft.settle();
      this.#mark = mark;
      const one = { state, isHandled: false, isPicking, isChild: parent !== undefined };
      this.#walker = new Walker(this.#reader, { one });
      this.#work = BUILDING;
    } else if (isContainer && (isPicking || this.#mayChangeInside(state))) {
      if (mark < 0 && this.#layout.copyTrimmed(state, isPicking)) return WHOLE;
      this.#draft.keep(cursor.nextOffset, cursor.nextOffset + 1);
      this.#enter(state, isPicking).mark = mark;
    } else {
      this.#layout.beginCopy();
      this.#work = COPYING;
    }
    return WHOLE;
  }

  #mayChangeInside(state: MatchState): boolean {
    return state.below !== 0 && !(state.isSearch && this.#matcher.isQuiet(state));
  }

  #enter(state: MatchState, isPicking: boolean): Level {
    const cursor = this.#cursor;
    const level = this.#level = this.#levels[this.#count++] ??= new Level();
    level.isArray = cursor.peek() === $.BEGIN_ARRAY;
    level.contentStart = cursor.nextOffset + 1;
    level.isPadded = cursor.bytes[cursor.tokenEnd] === SPACE;
    level.isPicking = isPicking;
    level.isDropped = false;
    level.count = 0;
    // With its keys read, a search enters the containers on its way, which must be written.
    this.#matcher.enter(state, isPicking ? PICK : EVERY_CHILD, isPicking && state.isSearch);
    return level;
  }

  #close(level: Level): number {
    const parent = this.#level = --this.#count > 0 ? this.#levels[this.#count - 1] : undefined;
    if (level.isDropped) return WHOLE;
    if (level.mark < this.#draft.tentativeFrom) this.#layout.close(level);
    else {
      this.#draft.cut(level.mark);
      parent!.count--;
    }
    return WHOLE;
  }

  #build(walker: Walker): Status {
    while (!walker.isDone) {
      const pending = walker.proceed();
      if (pending) return pending;
    }
    const parent = this.#level;
    const value = walker.results.take();
    this.#walker = undefined;
    this.#work = NOTHING;
    if (value === DROPPED || value === NOT_FOUND || (value === undefined && !parent?.isArray)) {
      this.#draft.cut(this.#mark);
      if (parent) parent.count--;
      else this.isDropped = true;
    } else {
      this.#replacement ??= new Replacement(this.#reader.driver, this.#layout, this.#style);
      this.#replacement.begin(value ?? null, this.#cursor.depth);
      this.#work = REPLACING;
    }
    if (value !== NOT_FOUND) this.#confirm();
    return this.#reader.driver.turn ? PAUSED : WHOLE;
  }

  /** Says that what is written from here on may be cut again. Returns the mark to cut at. */
  #beginTentative(): number {
    const draft = this.#draft;
    const mark = draft.length;
    draft.tentativeFrom = Math.min(draft.tentativeFrom, mark);
    return mark;
  }

  /** Says that all that is written stays. Returns the mark of what is never cut. */
  #confirm(): number {
    this.#draft.tentativeFrom = Infinity;
    return -1;
  }
}
