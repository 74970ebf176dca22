import { isThenable } from "../../../bytes/settle.ts";
import { SELECT } from "../../path/goal.ts";
import type { ErrorPlace } from "../input/excerpt.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { Lack } from "./requirement.ts";
import type { ResultFacts } from "./result_facts.ts";
import { DROPPED, type Results } from "./results.ts";
import { JsonSchemaError, type Schema, type SchemaResult } from "./schema.ts";

/** An item that must be awaited. It may turn out `DROPPED`. */
export class Later {
  readonly item: PromiseLike<[unknown]>;

  constructor(item: PromiseLike<[unknown]>) {
    this.item = item;
  }
}

/** Turns what a walk has built into the items of an iterator. */
export interface Delivery {
  /** Whether the results are the items as they are. */
  readonly isDirect: boolean;
  /** Whether `take` has something to do. With `isLast`, nothing more will come. */
  isReady(isLast: boolean): boolean;
  /** The next item, `DROPPED`, or a `Later`. */
  take(): unknown;
  /** What to await in place of the driver's `pending`, if an item may be due sooner. */
  waitFor?(pending: Promise<void>): Promise<void>;
}

/** What becomes of each selected value. */
export interface Selection {
  /** The schema for each path, by its index. */
  schemas: (Schema | undefined)[];
  /** Items are entries. */
  isEntries?: boolean;
  /** Each path's name. A value comes once for each path that selects it. */
  names?: string[] | undefined;
  hasOffsets?: boolean;
  givesBack?: boolean | undefined;
  onError?: ((error: JsonSchemaError, at: ErrorPlace) => void) | undefined;
}

/** Delivers the results of a selection: checks them, and makes entries of them. */
export class SelectionDelivery implements Delivery {
  readonly isDirect: boolean;
  #driver: InputDriver;
  #results: Results;
  #selection: Selection;
  /** A value that more names are still to come for, with the indexes of their paths. */
  #repeat: { value: unknown; facts: ResultFacts; indexes: number[] } | undefined;

  constructor(driver: InputDriver, results: Results, selection: Selection, mayDrop: boolean) {
    this.#driver = driver;
    this.#results = results;
    this.#selection = selection;
    this.isDirect = !results.hasFacts && !mayDrop;
    if (selection.givesBack) driver.deliveredTo(0);
  }

  isReady(): boolean {
    return this.#repeat !== undefined || this.#results.isReady;
  }

  take(): unknown {
    const repeat = this.#repeat;
    if (repeat) {
      if (repeat.indexes.length === 1) this.#repeat = undefined;
      return this.#check(repeat.value, repeat.facts, repeat.indexes.shift()!);
    }
    const facts = this.#results.nextFacts;
    const value = this.#results.take();
    if (!facts) return value;
    if (value instanceof Lack) return this.#refuse(value.error, facts);
    if (this.#selection.givesBack) this.#driver.deliveredTo(facts.end);
    if (value === DROPPED) return value;
    if (!this.#selection.names) return this.#check(value, facts, 0);
    this.#repeat = { value, facts, indexes: facts.state.ending(SELECT) };
    return this.take();
  }

  #check(value: unknown, facts: ResultFacts, index: number): unknown {
    const verdict = this.#selection.schemas[index]?.["~standard"].validate(value);
    if (!verdict) return this.#item(value, facts, index);
    if (!isThenable(verdict)) return this.#accept(verdict, facts, index);
    // The item is boxed, so that one that is a promise itself stays one.
    return new Later(verdict.then((result): [unknown] => [this.#accept(result, facts, index)]));
  }

  #accept(result: SchemaResult<unknown>, facts: ResultFacts, index: number): unknown {
    if (!result.issues) return this.#item(result.value, facts, index);
    const error = new JsonSchemaError(result.issues, facts.path);
    return this.#refuse(this.#driver.cursor.blame(error), facts);
  }

  #refuse(error: JsonSchemaError, facts: ResultFacts): typeof DROPPED {
    const { onError } = this.#selection;
    if (!onError) throw error;
    onError(error, facts.place(this.#driver.cursor));
    return DROPPED;
  }

  #item(value: unknown, { path, inputStart, inputEnd }: ResultFacts, index: number): unknown {
    const { isEntries, names, hasOffsets } = this.#selection;
    if (!isEntries) return value;
    const entry = names ? { name: names[index], path, value } : { path, value };
    if (!hasOffsets) return entry;
    const { charset } = this.#driver.cursor;
    if (!charset) return Object.assign(entry, { start: inputStart, end: inputEnd });
    throw new TypeError(`offsets needs input in UTF-8, but this is ${charset}: convert it first`);
  }
}
