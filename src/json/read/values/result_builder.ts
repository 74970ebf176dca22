/**
 * Turns the selector's matches into JavaScript values, called results. A match is built in the
 * first of these ways that applies:
 *
 * 1. By `DeferredParser`, if the match is already buffered and has no rule other than `pick` or
 *    `omit`. This is a fast path, and may decline.
 * 2. In one piece, if no path can match inside it. `JSON.parse` does that for a small, buffered
 *    value, and `WholeValueReader` for any other.
 * 3. Child by child. `fate.ts` decides whether `pick` and `omit` keep each child. A dropped child
 *    is skipped, and a kept child is built in way 2 or 3.
 *
 * A finished value is passed to its `replace` function, if it has one. A child is then put into its
 * container, and a result into the `ResultQueue`.
 */
import { LimitError } from "../../../bytes/limit_error.ts";
import { interruptible, isThenable } from "../../../bytes/settle.ts";
import * as $ from "../../../kernels/codes.ts";
import { CONVERT, PICK, REPLACE, SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { AT_BUFFER_END, AT_END, AT_PAUSE, AT_VALUE, EVERY_CHILD } from "../../path/matcher.ts";
import type { Plan } from "../../path/plan.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { NumberMode } from "../input/options.ts";
import type { ReadContext } from "../read_context.ts";
import { DONE, NEEDS_INPUT, PAUSED, READY, type Status, STEP_SIZE } from "../read_loop.ts";
import { DROPPED, fateOfChild, fateOfResult, KEPT, PICKING } from "../selection/fate.ts";
import { MatchInfo } from "../selection/match_info.ts";
import type { RequiredPaths } from "../selection/required_paths.ts";
import { Selector } from "../selection/selector.ts";
import type { DeferredParser } from "./deferred_parser.ts";
import { ResultSize, SizeWithRules } from "./result_size.ts";
import { NO_TICKET, OpenValue, type OuterResult } from "./open_value.ts";
import { MAX_NATIVE_SIZE, WholeValueReader } from "./whole_value_reader.ts";
import { NO_VALUE, ResultQueue } from "./result_queue.ts";
import { dropChild, Tree } from "./tree.ts";
import { parseRange, takeScalar } from "./value_builder.ts";

/** The result when `single.isChild` is set and `pick` finds nothing inside the value. */
export const NOTHING_PICKED: unique symbol = /* @__PURE__ */ Symbol();

/**
 * Reading yields to the event loop according to the work done, which is measured in bytes. One call
 * of a converter or a `replace` function counts as this many bytes.
 */
const CALL_WORK = 256;

/** The options of a {@link ResultBuilder}. */
export interface BuildOptions {
  /** Builds only the next value, whether or not a path selects it. */
  single?: {
    state: MatchState;
    fate: number;
    /**
     * Set when the value's own converter calls `readValue`. The value is then not converted or
     * replaced again.
     */
    isConverting?: boolean;
    /** Set when the value is inside a container that is being copied, so `pick` may drop it. */
    isChild?: boolean;
  };
  results?: ResultQueue;
  deferred?: DeferredParser;
  required?: RequiredPaths | undefined;
  /** For `parsePartial`: values are built in this tree as their tokens arrive. */
  partialTree?: Tree;
  /** Saves each result's line and text, for `onError`. */
  savesErrorPlaces?: boolean;
  /** Keeps the bytes of an unfinished result, so that they can be returned to the source. */
  preventCancel?: boolean | undefined;
}

/** A status that ends the current `step`, or `undefined` to continue that step. */
type Outcome = Status | void;

/** Builds the selected values, with `pick`, `omit`, `replace` and the converters applied. */
export class ResultBuilder {
  readonly results: ResultQueue;
  #context: ReadContext;
  #cursor: TokenCursor;
  #plan: Plan;
  #options: BuildOptions;
  #numbers: NumberMode;
  #selector: Selector;
  #tree: Tree;
  #size: ResultSize;
  /** The containers that have been entered, the innermost last. */
  #open: OpenValue[] = [];
  /** The rest of an interrupted piece of work. It runs before the selector moves on. */
  #resume: (() => Outcome) | undefined;
  /** The reader of a value that is being read in one piece and has not ended yet. */
  #whole: WholeValueReader | undefined;
  /** The offset at which the current step pauses. */
  #until = 0;

  constructor(context: ReadContext, options: BuildOptions) {
    const { cursor, plan } = this.#context = context;
    this.#cursor = cursor;
    this.#plan = plan;
    this.#options = options;
    this.#numbers = context.driver.settings.numbers;
    this.#selector = new Selector(cursor, options.single?.state ?? plan.root, options.required);
    this.#tree = options.partialTree ?? new Tree();
    this.#size = plan.hasRules ? new SizeWithRules(cursor) : new ResultSize(cursor);
    this.results = options.results ?? new ResultQueue(false);
  }

  get keepFrom(): number {
    const resultFrom = this.#options.preventCancel ? this.#size.from : Infinity;
    return Math.min(resultFrom, this.#whole?.keepFrom ?? Infinity);
  }

  /**
   * Builds values from the buffered tokens. The caller must deliver the finished results before it
   * calls `step` again.
   */
  step(): Status {
    const cursor = this.#cursor;
    this.#until = cursor.consumed + STEP_SIZE;
    let outcome: Outcome;
    try {
      do outcome = this.#handleNextEvent(); while (
        outcome === undefined && cursor.consumed < this.#until
      );
    } catch (error) {
      // If the result also exceeds `maxValueSize`, report that limit instead. Smaller chunks would
      // have hit `maxValueSize` first, and the error must not depend on the chunking.
      if (error instanceof LimitError && !this.#plan.hasRules) this.#size.check(cursor.reached);
      throw error;
    } finally {
      this.#options.deferred?.flush();
    }
    this.#saveErrorPlaces();
    if (outcome === NEEDS_INPUT) this.#size.check(cursor.reached);
    return outcome ?? PAUSED;
  }

  /** Throws if the part of the current result that has been read exceeds `maxValueSize`. */
  checkSize(): void {
    this.#size.check(this.#cursor.consumed);
  }

  /**
   * Discards the unfinished root value. With the option `extract`, text that began like JSON can
   * turn out not to be JSON.
   */
  restart(): void {
    this.#cursor.reset();
    this.#resume = this.#whole = undefined;
    this.#selector = new Selector(this.#cursor, this.#plan.root);
    this.#size.end();
    this.#tree.clear();
    this.results.clear();
  }

  #saveErrorPlaces(upTo?: number): void {
    if (!this.#options.savesErrorPlaces) return;
    this.results.saveErrorPlaces(this.#cursor, upTo);
    this.#options.required?.document?.saveErrorPlace(this.#cursor, upTo);
  }

  #handleNextEvent(): Outcome {
    const resume = this.#resume;
    if (resume) {
      this.#resume = undefined;
      return resume();
    }
    const selector = this.#selector;
    const open = this.#open;
    const isSearching = open.length === 0 && !this.#options.single;
    const event = isSearching ? selector.nextMatch(this.#until) : selector.next();
    if (event === AT_BUFFER_END) return NEEDS_INPUT;
    if (event === AT_PAUSE) return PAUSED;
    if (event === AT_END) return this.#close(open.pop()!);
    if (event !== AT_VALUE) return;
    if (open.length === 0) return this.#beginResult(undefined);
    const parent = open[open.length - 1]!;
    if (!(selector.state.here & SELECT)) return this.#beginChild(parent, NO_TICKET);
    // This child is a match too. If there are no rules such as `pick`, it is built only once: the
    // same value is both a result and a child of the outer result.
    if (!this.#plan.hasRules) return this.#beginChild(parent, this.#reserve(selector.state));
    return this.#beginNestedResult(parent);
  }

  /**
   * Don't inline this method. If a closure is assigned directly to a field, V8 allocates it in the
   * old generation. The values that it captures then stay alive until a full garbage collection.
   */
  #resumeWith(work: () => Outcome): void {
    this.#resume = work;
  }

  #reserve(state: MatchState): number {
    const { results } = this;
    this.#options.deferred?.flush();
    return results.reserve(results.hasInfo ? new MatchInfo(this.#cursor, state) : undefined);
  }

  #beginResult(outer: OuterResult | undefined): Outcome {
    const { single, deferred } = this.#options;
    const state = single ? single.state : this.#selector.state.withRelativePaths;
    const fate = single ? single.fate : fateOfResult(this.#plan, state);
    // `DeferredParser` can't apply a converter or a rule to the result itself. `here === SELECT`
    // means that there is none.
    const mayDefer = state.here === SELECT && !outer && this.#numbers === "double";
    if (mayDefer && deferred?.tryDefer(this.#selector.matcher, state, fate)) return;
    const value = new OpenValue(state, fate, undefined, this.#reserve(state));
    value.outer = outer;
    this.#size.begin(value.start = this.#cursor.nextOffset);
    return this.#read(value);
  }

  /**
   * Begins a match inside another match. Rules are relative to each result, so the value is built
   * twice: first as a result of its own, and then, after a rewind, as a child of the outer result.
   */
  #beginNestedResult(parent: OpenValue): Outcome {
    const { here, below } = this.#selector.state;
    const mayBeChild = parent.fate & PICKING ? (here | below) & PICK : parent.fate === KEPT;
    const bookmark = mayBeChild ? this.#selector.hold(true) : undefined;
    if (mayBeChild && !bookmark) return NEEDS_INPUT;
    if (!mayBeChild) {
      this.#setKey(parent);
      this.#leaveOut(parent, false);
    }
    const outer = { size: this.#size, bookmark };
    this.#size = new SizeWithRules(this.#cursor);
    return this.#beginResult(outer);
  }

  #beginChild(parent: OpenValue, ticket: number): Outcome {
    const selector = this.#selector;
    const { state, kind } = selector;
    const fate = fateOfChild(parent.fate, state, kind <= $.BEGIN_ARRAY);
    const child = new OpenValue(state, fate, parent, ticket);
    this.#setKey(parent);
    if (!(fate & DROPPED)) {
      this.#size.beginChild(child);
      return this.#read(child);
    }
    this.#leaveOut(parent, (state.here & PICK) !== 0);
    if (fate & PICKING || selector.mayContainMatches) this.#enter(child);
    else selector.matcher.skip();
  }

  /** The key of the current child, or `undefined` in an array. */
  get #key(): string | undefined {
    return this.#tree.isInArray ? undefined : this.#selector.matcher.key;
  }

  #setKey(parent: OpenValue): void {
    const key = this.#key;
    if (key === undefined) return;
    this.#tree.setKey(key);
    parent.beginMember(key);
  }

  #leaveOut(parent: OpenValue, wasPicked: boolean): void {
    dropChild(this.#tree.top!);
    parent.isChanged = true;
    if (wasPicked && parent.fate & PICKING) parent.addDroppedPick(this.#key);
  }

  /** Begins to read a value that is kept. */
  #read(value: OpenValue): Outcome {
    const cursor = this.#cursor;
    const { state } = value;
    const { kind, matcher } = this.#selector;
    if (state.here & CONVERT && this.#mayCallHandlers(value)) return this.#convert(value);
    if (kind > $.BEGIN_ARRAY) {
      if (!cursor.hasToken) return this.#readWhole(value);
      return this.#finish(value, takeScalar(cursor, kind, this.#numbers));
    }
    if (value.fate & PICKING || (state.below !== 0 && !matcher.hasNoMatchInside(state))) {
      return this.#enter(value);
    }
    return this.#readWhole(value);
  }

  #readWhole(value: OpenValue): Outcome {
    const cursor = this.#cursor;
    const grows = this.#options.partialTree !== undefined;
    if (!grows && this.#numbers === "double" && cursor.hasValue) {
      const start = cursor.tokenStart, end = cursor.valueEnd;
      if (end - start <= MAX_NATIVE_SIZE && cursor.isStrictFrom(cursor.base + start)) {
        cursor.takeValue();
        return this.#finish(value, parseRange(cursor.bytes, start, end));
      }
    }
    const whole = this.#whole = new WholeValueReader(cursor, this.#tree, this.#numbers, grows);
    const readOn = (): Outcome => {
      const status = whole.step(this.#size);
      if (status !== DONE) {
        this.#resumeWith(readOn);
        return status;
      }
      this.#whole = undefined;
      return this.#finish(value, whole.value);
    };
    this.#resumeWith(readOn);
  }

  #enter(container: OpenValue): void {
    const { state, fate } = container;
    const wanted = fate & PICKING ? PICK | SELECT : fate & DROPPED ? SELECT : EVERY_CHILD;
    this.#size.enter();
    this.#open.push(container);
    this.#tree.open(this.#selector.kind === $.BEGIN_ARRAY);
    this.#selector.matcher.enter(state, wanted, true);
  }

  #close(container: OpenValue): Outcome {
    const built = this.#tree.close() as object;
    const { parent, fate } = container;
    const isChild = parent !== undefined || this.#options.single?.isChild;
    if (fate & DROPPED || (isChild && container.pickedNothing(built))) {
      if (!parent) return this.#putResult(container, NOTHING_PICKED);
      return this.#leaveOut(parent, container.hasDroppedPick);
    }
    if (fate === KEPT && !container.isChanged) this.#size.keepWhole(container);
    return this.#finish(container, built);
  }

  #mayCallHandlers(value: OpenValue): boolean {
    return value.parent !== undefined || !this.#options.single?.isConverting;
  }

  /** Schedules the converter for the next step, so that the earlier results are delivered first. */
  #convert(value: OpenValue): Outcome {
    const cursor = this.#cursor;
    const { state, fate, parent } = value;
    this.#size.pause(cursor.nextOffset);
    value.isChanged = true;
    this.#context.driver.spend(CALL_WORK);
    this.#resumeWith(() => {
      this.#saveErrorPlaces(cursor.nextOffset);
      const converter = this.#plan.converters[state.ending(CONVERT)[0]!]!;
      const at = { path: cursor.pathOfNext(), parent: parent && this.#tree.top!.target };
      return this.#await(this.#context.convert(converter, at, state.unselected, fate), (result) => {
        this.#size.resume(cursor.consumed);
        return this.#finish(value, result);
      });
    });
    return READY;
  }

  /** Finishes a value whose last token has just been consumed: applies `replace`, and stores it. */
  #finish(value: OpenValue, built: unknown): Outcome {
    const { state } = value;
    this.#size.endValue(value.ticket !== NO_TICKET);
    if (!(state.here & REPLACE && this.#mayCallHandlers(value))) return this.#put(value, built);
    const { driver } = this.#context;
    const replacer = this.#plan.replacers[state.ending(REPLACE)[0]!]!;
    const put = (result: unknown = NO_VALUE): Outcome => this.#put(value, result);
    value.isChanged = true;
    this.#size.forget(value);
    // If it is time to yield to the event loop, end this step.
    if (!driver.spend(CALL_WORK)) this.#until = 0;
    const result = replacer(built, { path: this.#cursor.pathOfLast() });
    if (!isThenable(result)) return put(result);
    return this.#await(interruptible(result, (stop) => driver.onFail(stop)), put);
  }

  /**
   * Returns an outcome that ends the current step. After `promise` resolves, the next step passes
   * the resolved value to the callback `then`, and does nothing else.
   */
  #await(promise: Promise<unknown>, then: (result: unknown) => Outcome): Promise<void> {
    return promise.then((result) => this.#resumeWith(() => then(result) ?? READY));
  }

  #put(value: OpenValue, built: unknown): Outcome {
    const { parent, ticket } = value;
    if (!parent) return this.#putResult(value, built);
    if (ticket !== NO_TICKET) this.results.fill(ticket, built)?.finish(this.#cursor);
    if (built === NO_VALUE) return this.#leaveOut(parent, true);
    this.#tree.put(built);
    parent.isChanged ||= value.isChanged;
    this.#size.putChild(this.#key);
  }

  #putResult({ ticket, outer, start }: OpenValue, built: unknown): Outcome {
    // A nested result is held until the outer result ends, so their sizes are added.
    outer?.size.addInner(this.#size);
    this.results.fill(ticket, this.#tree.endRoot(built) ? built : NO_VALUE)?.finish(this.#cursor);
    this.#size.end();
    if (outer) this.#size = outer.size;
    if (outer?.bookmark) {
      // The value will be read again, so count its bytes toward this step a second time.
      this.#until -= this.#cursor.consumed - start;
      this.#selector.rewind(outer.bookmark);
      this.#selector.repeatUnselected();
    }
    if (this.#options.single) return DONE;
  }
}
