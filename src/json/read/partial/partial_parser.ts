import { describe, functionOption, isBytes } from "../../../bytes/arguments.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import { Pieces } from "../../../bytes/pieces.ts";
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { COMMENT } from "../../../kernels/codes.ts";
import { scan } from "../../../kernels/portable/scan.ts";
import { isRecord } from "../../path/plan.ts";
import { BasicCursor } from "../../scan/basic_cursor.ts";
import { openWindow } from "../input/open_window.ts";
import { type NumberMode, optionChecker, toInputSettings } from "../input/options.ts";
import { checkSchema, type Schema, schemaOption } from "../schema.ts";
import { ValueBuilder } from "../values/value_builder.ts";
import type { DeepPartial } from "./deep_partial.ts";
import { GrowingTree } from "./growing_tree.ts";
import type { PartialOptions } from "./parse_partial.ts";
import { previewer } from "./preview.ts";

const checkOwnOptions = /* @__PURE__ */ optionChecker("schema", "onComplete");

/**
 * Builds a value synchronously from pieces that you push, and shows it while it grows. Use it where
 * input arrives in callbacks, as from a language model's SDK. Strings only get longer, and a number
 * appears once it is complete.
 *
 * @example
 * ```ts
 * import { PartialParser } from "@sluice/sluice";
 *
 * const parser = new PartialParser<{ answer: string }>();
 * for (const delta of ['{"answer":"Hel', 'lo"}']) {
 *   parser.push(delta);
 *   console.log(parser.snapshot()?.answer); // Hel, then Hello
 * }
 * console.log(parser.end()); // { answer: "Hello" }
 * ```
 */
export class PartialParser<Output = unknown> {
  #input: Pieces = new Pieces();
  #cursor: BasicCursor;
  #tree: GrowingTree;
  #numbers: NumberMode;
  #schema: Schema | undefined;
  #signal: AbortSignal | null | undefined;
  /** The builder of the unfinished root, and the offset of that root. */
  #builder: ValueBuilder | undefined;
  #start = 0;
  #failure: FailureLatch = new FailureLatch();
  #isBusy = false;

  /** Makes a parser. It awaits nothing, so it takes no `converters` and no asynchronous schema. */
  constructor(options: PartialOptions<Output> = {}) {
    checkOwnOptions("PartialParser", options);
    const { converters } = options;
    if (converters && (!isRecord(converters) || Object.keys(converters).length > 0)) {
      throw new TypeError("A PartialParser can't await converters: use parsePartial");
    }
    const settings = toInputSettings(options);
    this.#schema = schemaOption(options.schema);
    const onComplete = functionOption("onComplete", options.onComplete);
    this.#tree = new GrowingTree(
      onComplete && ((value, path) => {
        // Check `maxValueSize` before reporting the value, so that piece sizes don't matter: with
        // smaller pieces, an oversized root would have failed before this value ended.
        this.#cursor.checkSize(this.#start, this.#cursor.consumed);
        onComplete(value, path);
      }),
    );
    this.#numbers = settings.numbers;
    this.#signal = options.signal;
    const onRetract = (): void => {
      this.#cursor.reset();
      this.#builder = undefined;
      this.#tree.clear();
    };
    // Pushed pieces are typically too small to gain from WebAssembly, so use the JavaScript scan.
    const window = openWindow(this.#input, settings, { scanner: scan, onRetract });
    this.#cursor = new BasicCursor(window, settings.maxValueSize);
    this.#input.holds = previewer(this.#cursor, this.#tree, settings);
  }

  /** The value so far, or `undefined` before it has begun. Later pushes change it in place. */
  get value(): DeepPartial<Output> | undefined {
    return this.#tree.root as DeepPartial<Output> | undefined;
  }

  /**
   * The value so far, in a form that later input won't change. Repeated calls return the same
   * snapshot until the value grows.
   */
  snapshot(): DeepPartial<Output> | undefined {
    return this.#tree.snapshot() as DeepPartial<Output> | undefined;
  }

  /** Adds input, split anywhere. After bad input, `push` and `end` throw, but `value` is kept. */
  push(delta: string | Uint8Array): void {
    this.#check();
    if (this.#input.isDone) throw new TypeError("Cannot push after end()");
    if (typeof delta !== "string" && !isBytes(delta)) {
      throw new TypeError(`A chunk must be a string or a Uint8Array, got ${describe(delta)}`);
    }
    this.#input.add(delta);
    this.#read();
  }

  /**
   * Ends the input and returns the value, or the schema's output. Throws if the JSON is incomplete.
   */
  end(): Output {
    this.#check();
    this.#input.add(undefined);
    this.#read();
    const value = this.#tree.snapshot();
    if (!this.#schema) return value as Output;
    const outcome = checkSchema(this.#schema, value, []);
    if (isThenable(outcome)) {
      outcome.then(ignore, ignore);
      throw new TypeError("A PartialParser can't await a schema: use parsePartial");
    }
    if (outcome.error) throw outcome.error;
    return outcome.value as Output;
  }

  #check(): void {
    this.#failure.throwIfFailed();
    if (this.#isBusy) {
      throw new TypeError("Cannot push or end from inside a callback of the parser");
    }
    this.#signal?.throwIfAborted();
  }

  #read(): void {
    this.#isBusy = true;
    try {
      while (this.#cursor.advance()) this.#build();
    } catch (reason) {
      this.#failure.fail(reason);
      throw reason;
    } finally {
      this.#isBusy = false;
    }
  }

  #build(): void {
    const cursor = this.#cursor;
    for (;;) {
      if (!this.#builder) {
        while (cursor.peek() === COMMENT && cursor.hasToken) cursor.discard();
        if (cursor.peek() < 0 || cursor.peek() === COMMENT) return;
        this.#builder = new ValueBuilder(cursor, this.#tree, this.#numbers);
        this.#start = cursor.nextOffset;
      }
      const builder = this.#builder;
      const isWhole = builder.build(Infinity);
      cursor.checkSize(this.#start, isWhole ? cursor.consumed : cursor.reached);
      if (!isWhole) return;
      this.#builder = undefined;
      this.#tree.endRoot(builder.value);
    }
  }
}
