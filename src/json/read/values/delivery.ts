import { isThenable } from "../../../bytes/settle.ts";
import { SELECT } from "../../path/goal.ts";
import type { ErrorPlace } from "../input/excerpt.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { checkSchema, type JsonSchemaError, type Schema, type Verdict } from "../schema.ts";
import type { MatchInfo } from "../selection/match_info.ts";
import { NO_VALUE, type ResultQueue } from "./result_queue.ts";

/** An item that waits for an asynchronous schema. The array keeps an item that is a promise intact. */
export class AwaitedItem {
  readonly promise: PromiseLike<[unknown]>;

  constructor(promise: PromiseLike<[unknown]>) {
    this.promise = promise;
  }
}

/** The form in which selected values are yielded. */
export interface ItemForm {
  /** The schema for each path, by its index. */
  schemas: (Schema | undefined)[];
  /** Items are entries, with a `path` and a `value`. */
  isEntries?: boolean;
  /** Each path's name. A value is yielded once for each path that selects it. */
  names?: string[] | undefined;
  hasOffsets?: boolean;
}

/** What delivering depends on, beside the form. */
interface DeliveryOptions {
  /** The queue holds only JSON values, and so never `NO_VALUE` or `undefined`. */
  isJson: boolean;
  preventCancel?: boolean | undefined;
  onError?: ((error: JsonSchemaError, at: ErrorPlace) => void) | undefined;
}

/** Delivers finished results: checks them against their schemas, and wraps them as entries. */
export class ResultDelivery {
  /** Whether the items are simply the values in the result queue. */
  readonly isDirect: boolean;
  #driver: InputDriver;
  #results: ResultQueue;
  #form: ItemForm;
  #options: DeliveryOptions;
  /** A value that is still to be yielded under the names of the paths at `indexes`. */
  #repeat: { value: unknown; info: MatchInfo; indexes: number[] } | undefined;

  constructor(driver: InputDriver, results: ResultQueue, form: ItemForm, options: DeliveryOptions) {
    this.#driver = driver;
    this.#results = results;
    this.#form = form;
    this.#options = options;
    this.isDirect = !results.hasInfo && options.isJson;
    if (options.preventCancel) driver.deliveredTo(0);
  }

  /** Whether `take` may be called. */
  get isReady(): boolean {
    return this.#repeat !== undefined || this.#results.isReady;
  }

  /** The next item, `NO_VALUE` for one that is left out, or an {@link AwaitedItem}. */
  take(): unknown {
    const repeat = this.#repeat;
    if (repeat) {
      if (repeat.indexes.length === 1) this.#repeat = undefined;
      return this.#check(repeat.value, repeat.info, repeat.indexes.shift()!);
    }
    const info = this.#results.nextInfo;
    const value = this.#results.take();
    if (!info) return value;
    if (info.missing) return this.#report(info.missing, info);
    if (this.#options.preventCancel) this.#driver.deliveredTo(info.end);
    if (value === NO_VALUE) return value;
    if (!this.#form.names) return this.#check(value, info, 0);
    this.#repeat = { value, info, indexes: [...info.state.ending(SELECT)] };
    return this.take();
  }

  #check(value: unknown, info: MatchInfo, index: number): unknown {
    const schema = this.#form.schemas[index];
    if (!schema) return this.#toItem(value, info, index);
    const verdict = checkSchema(schema, value, info.path);
    if (!isThenable(verdict)) return this.#accept(verdict, info, index);
    return new AwaitedItem(verdict.then((verdict) => [this.#accept(verdict, info, index)]));
  }

  #accept({ value, error }: Verdict, info: MatchInfo, index: number): unknown {
    if (error) return this.#report(this.#driver.cursor.withHttpStatus(error), info);
    return this.#toItem(value, info, index);
  }

  #report(error: JsonSchemaError, info: MatchInfo): typeof NO_VALUE {
    const { onError } = this.#options;
    if (!onError) throw error;
    onError(error, info.place(this.#driver.cursor));
    return NO_VALUE;
  }

  #toItem(value: unknown, { path, inputStart, inputEnd }: MatchInfo, index: number): unknown {
    const { isEntries, names, hasOffsets } = this.#form;
    if (!isEntries) return value;
    const entry = names ? { name: names[index], path, value } : { path, value };
    if (!hasOffsets) return entry;
    const { charset } = this.#driver.cursor;
    if (!charset) return Object.assign(entry, { start: inputStart, end: inputEnd });
    throw new TypeError(`offsets needs input in UTF-8, but this is ${charset}: convert it first`);
  }
}
