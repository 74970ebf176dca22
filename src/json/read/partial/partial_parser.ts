import { describe, isBytes } from "../../../bytes/arguments.ts";
import { Pieces } from "../../../bytes/pieces.ts";
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { COMMENT } from "../../../kernels/codes.ts";
import { scan } from "../../../kernels/portable/scan.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { openCursor } from "../input/open_cursor.ts";
import { functionOption, type NumberMode, toInputSettings } from "../input/options.ts";
import { JsonSchemaError, type Schema, schemaOption } from "../values/schema.ts";
import { ValueBuilder } from "../values/value_builder.ts";
import type { DeepPartial } from "./deep_partial.ts";
import { GrowingTree } from "./growing_tree.ts";
import type { PartialOptions } from "./parse_partial.ts";
import { previewer } from "./preview.ts";

/**
 * Builds a value from pieces that you push, synchronously, and shows it while it grows. It suits an
 * SDK's callbacks and a view's state. Strings only lengthen, and a number appears once it is complete.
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
  #cursor: TokenCursor;
  #tree: GrowingTree;
  #numbers: NumberMode;
  #schema: Schema | undefined;
  #signal: AbortSignal | null | undefined;
  /** The builder of the root that has begun, and its offset. */
  #builder: ValueBuilder | undefined;
  #start = 0;
  #failure: { reason: unknown } | undefined;
  #isBusy = false;

  /** Makes a parser. It awaits nothing, so it takes no `converters` and no asynchronous schema. */
  constructor(options: PartialOptions<Output> = {}) {
    if (Object.keys(options.converters ?? {}).length > 0) {
      throw new TypeError("A PartialParser can't await converters: use parsePartial");
    }
    const settings = toInputSettings(options);
    this.#schema = schemaOption(options.schema);
    this.#tree = new GrowingTree(functionOption("onComplete", options.onComplete));
    this.#numbers = settings.numbers;
    this.#signal = options.signal;
    const onRetract = (): void => {
      this.#builder = undefined;
      this.#tree.clear();
    };
    // Pieces this small would not repay the copies into WebAssembly, nor its bytes in a bundle.
    this.#cursor = openCursor(this.#input, settings, { scanner: scan, onRetract });
    this.#input.holds = previewer(this.#cursor, this.#tree, settings);
  }

  /** The value so far, or `undefined` before it has begun. It is *borrowed*: it grows. */
  get value(): DeepPartial<Output> | undefined {
    return this.#tree.root as DeepPartial<Output> | undefined;
  }

  /** The value so far, as one that will not change. It is the same object until something does. */
  snapshot(): DeepPartial<Output> | undefined {
    return this.#tree.snapshot() as DeepPartial<Output> | undefined;
  }

  /** Adds input, split anywhere. A fault is thrown here and by each later call, and `value` stays. */
  push(delta: string | Uint8Array): void {
    this.#check();
    if (this.#input.isDone) throw new TypeError("Cannot push after end()");
    if (typeof delta !== "string" && !isBytes(delta)) {
      throw new TypeError(`A chunk must be a string or a Uint8Array, got ${describe(delta)}`);
    }
    this.#input.add(delta);
    this.#read();
  }

  /** Ends the input, and returns the value, or the schema's output. Throws if it is unfinished. */
  end(): Output {
    this.#check();
    this.#input.add(undefined);
    this.#read();
    const value = this.#tree.snapshot();
    const verdict = this.#schema?.["~standard"].validate(value);
    if (!verdict) return value as Output;
    if (isThenable(verdict)) {
      verdict.then(ignore, ignore);
      throw new TypeError("A PartialParser can't await a schema: use parsePartial");
    }
    if (verdict.issues) throw new JsonSchemaError(verdict.issues, []);
    return verdict.value as Output;
  }

  #check(): void {
    if (this.#failure) throw this.#failure.reason;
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
      this.#failure = { reason };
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
