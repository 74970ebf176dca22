import { isThenable } from "../../../bytes/settle.ts";
import { SELECT } from "../../path/goal.ts";
import type { ErrorPlace } from "../input/excerpt.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { checkSchema, type JsonSchemaError, type Schema, type SchemaOutcome } from "../schema.ts";
import type { MatchInfo } from "../selection/match_info.ts";
import { NO_VALUE, type ResultQueue } from "./result_queue.ts";

/** An item that waits for an asynchronous schema. It is in an array, as it may be a promise. */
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
  /** Whether items are entries, with a `path` and a `value`. */
  isEntries?: boolean;
  /** Each path's name. A value is yielded once for each path that selects it. */
  names?: string[] | undefined;
  hasOffsets?: boolean;
}

/** The other settings of a {@link ResultDelivery}. */
interface DeliveryOptions {
  /** Whether the queue holds only JSON values, and so never `NO_VALUE` or `undefined`. */
  isJson: boolean;
  preventCancel?: boolean | undefined;
  onError?: ((error: JsonSchemaError, at: ErrorPlace) => void) | undefined;
}

/** Delivers finished results: checks them against their schemas, and wraps them as entries. */
export class ResultDelivery {
  /** Whether the queued values can be yielded as they are, without calling `take`. */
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
    if (options.preventCancel) driver.setDeliveredOffset(0);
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
    if (this.#options.preventCancel) this.#driver.setDeliveredOffset(info.end);
    if (value === NO_VALUE) return value;
    if (!this.#form.names) return this.#check(value, info, 0);
    this.#repeat = { value, info, indexes: [...info.state.ending(SELECT)] };
    return this.take();
  }

  #check(value: unknown, info: MatchInfo, index: number): unknown {
    const schema = this.#form.schemas[index];
    if (!schema) return this.#toItem(value, info, index);
    const outcome = checkSchema(schema, value, info.path);
    if (!isThenable(outcome)) return this.#accept(outcome, info, index);
    return new AwaitedItem(outcome.then((outcome) => [this.#accept(outcome, info, index)]));
  }

  #accept({ value, error }: SchemaOutcome, info: MatchInfo, index: number): unknown {
    if (error) return this.#report(this.#driver.cursor.withHttpStatus(error), info);
    return this.#toItem(value, info, index);
  }

  #report(error: JsonSchemaError, info: MatchInfo): typeof NO_VALUE {
    const { onError } = this.#options;
    if (!onError) throw error;
    onError(error, info.errorPlace(this.#driver.cursor));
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
