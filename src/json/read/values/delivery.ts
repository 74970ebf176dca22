import { isThenable } from "../../../bytes/settle.ts";
import { SELECT } from "../../path/goal.ts";
import type { ErrorPlace } from "../input/excerpt.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { checkSchema, type JsonSchemaError, type Schema, type SchemaOutcome } from "../schema.ts";
import type { MatchInfo } from "../selection/match_info.ts";
import { NO_VALUE, type ResultQueue } from "./result_queue.ts";

/** How results become the items that an iterator yields. */
export interface DeliveryOptions {
  /** With `names`, one schema for each path. Otherwise one schema for all results. */
  schemas: (Schema | undefined)[];
  /** Whether each result is wrapped as `{ path, value }`. */
  isEntries?: boolean;
  /** Each path's name. With names, a result is yielded once for each path that selects it. */
  names?: string[] | undefined;
  hasOffsets?: boolean;
  preventCancel?: boolean | undefined;
  onError?: ((error: JsonSchemaError, at: ErrorPlace) => void) | undefined;
}

/** Turns queued results into items: checks their schemas, and wraps them as entries. */
export class ResultDelivery {
  /** Whether an asynchronous schema is running. `take` must not be called until it has finished. */
  isWaiting = false;
  #driver: InputDriver;
  #results: ResultQueue;
  #options: DeliveryOptions;
  #wake: () => void;
  /**
   * The work left on the last result taken, as functions that each return an item. There is one
   * function for each named path that has yet to yield the result, and one for the outcome of an
   * asynchronous schema.
   */
  #remaining: (() => unknown)[] = [];

  /** `wake` is called when an asynchronous schema has finished. */
  constructor(
    driver: InputDriver,
    results: ResultQueue,
    options: DeliveryOptions,
    wake: () => void,
  ) {
    this.#driver = driver;
    this.#results = results;
    this.#options = options;
    this.#wake = wake;
    if (options.preventCancel) driver.setDeliveredOffset(0);
  }

  /** Whether there is anything to `take`. */
  get isReady(): boolean {
    return this.#remaining.length > 0 || this.#results.isReady;
  }

  /** Returns the next item, or `NO_VALUE` if that item is left out or its schema is running. */
  take(): unknown {
    if (this.#remaining.length > 0) return this.#remaining.shift()!();
    const info = this.#results.nextInfo;
    const value = this.#results.take();
    if (!info) return value;
    if (info.missing) return this.#report(info.missing, info);
    if (this.#options.preventCancel) this.#driver.setDeliveredOffset(info.end);
    if (value === NO_VALUE) return value;
    if (!this.#options.names) return this.#check(value, info, 0);
    this.#remaining = info.state.ending(SELECT).map((path) => () => this.#check(value, info, path));
    return this.take();
  }

  #check(value: unknown, info: MatchInfo, pathIndex: number): unknown {
    const schema = this.#options.schemas[pathIndex];
    if (!schema) return this.#toItem(value, info, pathIndex);
    const outcome = checkSchema(schema, value, info.path);
    if (!isThenable(outcome)) return this.#accept(outcome, info, pathIndex);
    this.isWaiting = true;
    Promise.resolve(outcome).then(
      (outcome) => this.#endWait(() => this.#accept(outcome, info, pathIndex)),
      (error) =>
        this.#endWait(() => {
          throw error;
        }),
    );
    return NO_VALUE;
  }

  #endWait(makeItem: () => unknown): void {
    this.#remaining.unshift(makeItem);
    this.isWaiting = false;
    this.#wake();
  }

  #accept({ value, error }: SchemaOutcome, info: MatchInfo, pathIndex: number): unknown {
    if (error) return this.#report(this.#driver.cursor.withHttpStatus(error), info);
    return this.#toItem(value, info, pathIndex);
  }

  #report(error: JsonSchemaError, info: MatchInfo): typeof NO_VALUE {
    const { onError } = this.#options;
    if (!onError) throw error;
    onError(error, info.errorPlace(this.#driver.cursor));
    return NO_VALUE;
  }

  #toItem(value: unknown, { path, inputStart, inputEnd }: MatchInfo, pathIndex: number): unknown {
    const { isEntries, names, hasOffsets } = this.#options;
    if (!isEntries) return value;
    const entry = names ? { name: names[pathIndex], path, value } : { path, value };
    if (!hasOffsets) return entry;
    const { charset } = this.#driver.cursor;
    if (!charset) return Object.assign(entry, { start: inputStart, end: inputEnd });
    throw new TypeError(`offsets needs input in UTF-8, but this is ${charset}: convert it first`);
  }
}
