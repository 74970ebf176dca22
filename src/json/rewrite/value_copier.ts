import * as $ from "../../kernels/codes.ts";
import { CONVERT, PICK, REPLACE, SET } from "../path/goal.ts";
import { showPath } from "../location.ts";
import type { MatchState } from "../path/match_state.ts";
import { AT_BUFFER_END, AT_END, AT_PAUSE, EVERY_CHILD, type Matcher } from "../path/matcher.ts";
import type { ReadContext } from "../read/read_context.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status, STEP_SIZE } from "../read/read_loop.ts";
import { DROPPED, fateOfChild, fateOfResult, PICKING } from "../read/selection/fate.ts";
import { NOTHING_PICKED, ResultBuilder } from "../read/values/result_builder.ts";
import { NO_VALUE } from "../read/values/result_queue.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import { resolveMember } from "../write/internal.ts";
import { FreshLayout } from "./fresh_layout.ts";
import { Gap } from "./gap.ts";
import { guardNewValues } from "./guard_new_values.ts";
import { type Layout, NO_TRUNCATION, OpenContainer } from "./layout.ts";
import { NewValueWriter } from "./new_value_writer.ts";
import type { Style } from "./options.ts";
import type { PendingOutput } from "./pending_output.ts";
import { type Member, Setter } from "./setter.ts";
import { VerbatimLayout } from "./verbatim_layout.ts";

/** The path roles that put a *new value* in place of a value from the input. */
export const NEW_VALUE_ROLES = SET | CONVERT | REPLACE;

/**
 * Copies one *result*, which is a root or a match, and applies the plan's rules to it. Each value
 * in the result is handled in one of four ways:
 *
 * - If `pick` or `omit` drops it, it is skipped.
 * - If `set`, `replace` or a converter applies to it, a new value is written in its place.
 * - If a rule may apply inside it, it is copied child by child.
 * - Otherwise it is copied unchanged.
 *
 * Sometimes a key must be written before it is known whether its value stays, as when `pick` has
 * yet to find something inside. Such output is *tentative*, and is later confirmed or removed.
 */
export class ValueCopier {
  /** After `step` returns `NEEDS_INPUT`: the offset from which the cursor must keep its bytes. */
  keepFrom = Infinity;
  /** Whether the result itself was replaced with `undefined`. */
  isDropped = false;
  #context: ReadContext;
  #cursor: TokenCursor;
  #matcher!: Matcher;
  #output: PendingOutput;
  #style: Style;
  #layout: Layout;
  #gap: Gap;
  #setter: Setter | undefined;
  #writer: NewValueWriter | undefined;
  #forgetWrittenValues: () => void;
  /** A stack of `#openCount` open containers. Entries above those are kept for reuse. */
  #containers: OpenContainer[] = [];
  #openCount = 0;
  /** The innermost open container. */
  #parent: OpenContainer | undefined;
  /** The depth and the input offset at which the result begins. */
  #resultDepth = 0;
  #resultStart = 0;
  /** The match state of the next value, if that value has been found but its copy has not begun. */
  #nextState: MatchState | undefined;
  /** Work on the current value that may take several steps. */
  #task: Generator<Status, void> | undefined;

  constructor(context: ReadContext, output: PendingOutput, style: Style) {
    const cursor = this.#cursor = context.cursor;
    this.#context = context;
    this.#output = output;
    this.#style = style;
    this.#forgetWrittenValues = guardNewValues(context.plan, context.driver);
    if (context.plan.sets.length > 0) {
      const currentLine = (): number => cursor.lineAt(Math.max(this.#resultStart, cursor.consumed));
      this.#setter = new Setter(context.plan, currentLine);
    }
    const { syntax } = context.driver.settings;
    const isVerbatim = style.indent === undefined;
    this.#gap = new Gap(cursor, isVerbatim);
    this.#layout = isVerbatim
      ? new VerbatimLayout(cursor, output, (syntax & $.ALLOW_COMMENTS) !== 0)
      : new FreshLayout(cursor, output, style, (syntax & $.ALLOW_CONTROL_CHARACTERS) !== 0);
  }

  /** Whether a new value is being streamed. Its next chunk may take long to arrive. */
  get isStreaming(): boolean {
    return this.#writer?.isStreaming ?? false;
  }

  /** Begins to copy the result at which `matcher` has stopped. */
  begin(matcher: Matcher): void {
    this.#matcher = matcher;
    this.#nextState = matcher.state.withRelativePaths.unselected;
    this.#resultDepth = this.#cursor.depth;
    this.#resultStart = this.#cursor.nextOffset;
    this.isDropped = false;
    this.#layout.beginResult?.();
  }

  /** Copies more. Returns `DONE` once the whole result is written. */
  step(): Status {
    const cursor = this.#cursor;
    const until = cursor.consumed + STEP_SIZE;
    this.keepFrom = Infinity;
    this.#gap.checkSize();
    let status: Status = DONE;
    while (status === DONE) {
      if (this.#task) status = this.#resume(this.#task);
      else if (this.#nextState) status = this.#beginValue(this.#nextState, cursor.peek());
      else if (!this.#parent) return DONE;
      else if (cursor.consumed > until || this.#output.isFull) return PAUSED;
      else status = this.#nextChild(this.#parent);
    }
    return status;
  }

  get #newValues(): NewValueWriter {
    return this.#writer ??= new NewValueWriter(this.#context.driver, this.#layout, this.#style);
  }

  /**
   * The current member's key. Valid only in an object to which `set` may add members, since the
   * matcher may not read keys elsewhere.
   */
  get #key(): string | undefined {
    return this.#parent?.isArray === false ? this.#matcher.key : undefined;
  }

  #resume(task: Generator<Status, void>): Status {
    const { done, value } = task.next();
    if (!done) return value;
    this.#task = undefined;
    return DONE;
  }

  #nextChild(parent: OpenContainer): Status {
    const cursor = this.#cursor;
    const event = this.#matcher.next();
    if (event === AT_END) return this.#close(parent);
    if (event === AT_PAUSE) return PAUSED;
    this.#gap.update();
    if (event !== AT_BUFFER_END) return this.#beginValue(this.#matcher.state, this.#matcher.kind);
    // If the matcher is inside a dropped child, no bytes need to be kept.
    const isSkipping = cursor.depth > this.#resultDepth + this.#openCount || cursor.isSkippingToken;
    return isSkipping ? NEEDS_INPUT : this.#waitForValue();
  }

  /** Asks for more input, and keeps the bytes that are needed to write the next value. */
  #waitForValue(): Status {
    this.keepFrom = this.#parent ? this.#gap.hold() : this.#cursor.nextOffset;
    return NEEDS_INPUT;
  }

  /** Decides whether `pick` and `omit` keep the next value, and begins to copy or skip it. */
  #beginValue(state: MatchState, kind: number): Status {
    const cursor = this.#cursor;
    const parent = this.#parent;
    const isContainer = kind <= $.BEGIN_ARRAY;
    // Hold a number until it ends: a cut "12" of "123" would look valid. For a container, wait for
    // the byte after its opening bracket: `OpenContainer.reset` checks whether it is a space.
    const mustWait = isContainer
      ? cursor.reached - cursor.nextOffset < 2
      : kind === $.NUMBER && !cursor.hasToken;
    this.#nextState = mustWait ? state : undefined;
    if (mustWait) {
      cursor.streamToken();
      return this.#waitForValue();
    }
    if (!parent) {
      return this.#beginKept(state, fateOfResult(this.#context.plan, state), isContainer);
    }
    if (this.#needsEveryGap(parent)) this.#layout.inspectGap?.(parent, this.#gap);
    const fate = fateOfChild(parent.fate, state, isContainer);
    if (!(fate & DROPPED)) return this.#beginKept(state, fate, isContainer);
    parent.followsDrop = true;
    // `pick` applies before `omit`: picking and omitting "a.b" leaves `{"a":{}}`. So a picked value
    // confirms the tentative output of its parents even if the value is omitted. For the same
    // reason, an omitted container is still searched for picked values.
    if (parent.fate & PICKING && state.here & PICK) this.#output.confirm();
    if (fate & PICKING) this.#enter(state, fate, NO_TRUNCATION);
    else this.#matcher.skip();
    return DONE;
  }

  /** Whether the layout must see the gap before every child, even before a dropped child. */
  #needsEveryGap(container: OpenContainer): boolean {
    return this.#layout.keepsComments || container.mayAddMembers;
  }

  /** Begins to copy a value that `pick` and `omit` have not dropped. */
  #beginKept(state: MatchState, fate: number, isContainer: boolean): Status {
    const cursor = this.#cursor;
    const parent = this.#parent;
    const isReplaced = (state.here & NEW_VALUE_ROLES) !== 0;
    let truncateAt = NO_TRUNCATION;
    if (isReplaced || (parent && fate & PICKING)) truncateAt = this.#output.beginTentative();
    else this.#output.confirm();
    if (parent) {
      this.#layout.beginChild(parent, this.#gap);
      parent.count++;
      parent.followsDrop = false;
    }
    if (isReplaced) this.#task = this.#replace(state, fate, truncateAt);
    else if (!isContainer || !(fate & PICKING || this.#mayChangeInside(state))) {
      return this.#copyUnchanged();
    } else if (truncateAt === NO_TRUNCATION && this.#layout.copyTrimmed?.(state, fate)) {
      this.#setter?.noteKept(this.#key);
    } else {
      this.#output.copyInput(cursor.nextOffset, cursor.nextOffset + 1);
      this.#enter(state, fate, truncateAt);
    }
    return DONE;
  }

  #copyUnchanged(): Status {
    this.#setter?.noteKept(this.#key);
    this.#layout.beginCopy();
    const status = this.#layout.copy();
    if (status !== DONE) this.#task = this.#copyRest();
    return status;
  }

  *#copyRest(): Generator<Status, void> {
    for (let status; (status = this.#layout.copy()) !== DONE;) yield status;
  }

  #mayChangeInside(state: MatchState): boolean {
    return state.below !== 0 &&
      !(state.hasOnlyDescendantNames && this.#matcher.hasNoMatchInside(state));
  }

  #enter(state: MatchState, fate: number, truncateAt: number): void {
    const container = this.#parent = this.#containers[this.#openCount++] ??= new OpenContainer();
    container.reset(this.#cursor, fate, truncateAt);
    container.mayAddMembers = this.#setter?.enter(state, container.isArray) ?? false;
    const wanted = fate & PICKING && !this.#needsEveryGap(container) ? PICK : EVERY_CHILD;
    // `readsKeys` has two uses here. When picking with only `..name` paths, it turns off the
    // matcher's jump to "name", which would pass containers whose keys and brackets must be
    // written. With other paths, `set` needs the keys to tell which members are missing.
    const readsKeys = state.hasOnlyDescendantNames ? wanted === PICK : (state.below & SET) !== 0;
    this.#matcher.enter(state, wanted, readsKeys);
  }

  #close(container: OpenContainer): Status {
    this.#parent = --this.#openCount > 0 ? this.#containers[this.#openCount - 1] : undefined;
    // Picking a value confirms the output, so a container that is still tentative had nothing
    // picked.
    const pickedNothing = container.truncateAt >= this.#output.tentativeFrom;
    if (container.fate & DROPPED || pickedNothing) {
      this.#setter?.leaveDropped();
      if (pickedNothing) this.#retract(container.truncateAt);
      return DONE;
    }
    const missing = this.#setter?.leaveKept(this.#key);
    if (missing?.length) this.#task = this.#addMembers(container, missing);
    else this.#layout.close(container);
    return DONE;
  }

  /** Adds the members that `set` names and the object lacks, and then closes the object. */
  *#addMembers(object: OpenContainer, members: Member[]): Generator<Status, void> {
    const cursor = this.#cursor;
    const writer = this.#newValues;
    for (const [key, given] of members) {
      if (this.#output.isFull) yield PAUSED;
      const value = resolveMember(given, key);
      if (value === undefined) continue;
      this.#layout.addMember(object, writer.encodeSmall(key));
      object.count++;
      writer.begin(value, cursor.depth + 1, [...cursor.pathOfLast(), key]);
      for (let status; (status = writer.step()) !== DONE;) yield status;
    }
    this.#layout.close(object);
  }

  /** Removes the current value from the output, along with its key and comma. */
  #retract(truncateAt: number): void {
    const parent = this.#parent;
    this.#output.truncate(truncateAt);
    if (!parent) return void (this.isDropped = true);
    parent.count--;
    parent.followsDrop = true;
  }

  /** Consumes the next value, and writes the value from `set`, `replace` or a converter instead. */
  *#replace(state: MatchState, fate: number, truncateAt: number): Generator<Status, void> {
    const cursor = this.#cursor;
    const { depth } = cursor;
    let given: unknown;
    if (state.here & SET) {
      while (!cursor.skipToDepth(depth)) yield NEEDS_INPUT;
      given = this.#setter!.valueAt(state);
    } else {
      this.#forgetWrittenValues();
      const builder = this.#openBuilder(state, fate);
      for (let status; (status = builder.step()) !== DONE;) {
        this.keepFrom = builder.keepFrom;
        yield status;
      }
      given = builder.results.take();
      if (given === NOTHING_PICKED) return this.#retract(truncateAt);
    }

    // The path is only for `toJSON` and error messages, so don't compute it for a string or a
    // finite number.
    const path = typeof given === "string" || Number.isFinite(given) ? [] : cursor.pathOfLast();
    const value = given === NO_VALUE ? undefined : resolveMember(given, String(path.at(-1) ?? ""));
    const isRemoved = given === NO_VALUE || (value === undefined && !this.#parent?.isArray);
    if (isRemoved) this.#retract(truncateAt);
    else {
      this.#setter?.noteKept(this.#key, state.ending(SET));
      this.#newValues.begin(value ?? null, depth, path);
    }
    this.#output.confirm();
    if (this.#context.driver.turn) yield PAUSED;
    if (isRemoved) return;
    for (let status; (status = this.#newValues.step()) !== DONE;) yield status;
  }

  /** Starts to build the next value. The builder calls its converter or `replace` function. */
  #openBuilder(state: MatchState, fate: number): ResultBuilder {
    const cursor = this.#cursor;
    if (state.below & SET && cursor.peek() <= $.BEGIN_ARRAY) {
      const where = showPath(cursor.pathOfNext());
      throw new TypeError(
        `Cannot set inside the value at ${where}, which is replaced or converted`,
      );
    }
    // Flush first. A converter reads more input by itself, which may drop input that `#output`
    // has not copied yet.
    this.#output.flushSpan();
    const isChild = this.#parent !== undefined;
    return new ResultBuilder(this.#context, { single: { state, fate, isChild } });
  }
}
