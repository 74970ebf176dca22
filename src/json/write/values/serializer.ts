import { describe } from "../../../bytes/arguments.ts";
import { viewBytes } from "../../../io/source.ts";
import type { JsonNumber } from "../../json_number.ts";
import { unboxed } from "../tokens/boxed.ts";
import type { EncodedText } from "../tokens/encoded_text.ts";
import { IN_ARRAY, IN_OBJECT, ROOT } from "../tokens/grammar.ts";
import type { TokenWriter } from "../tokens/token_writer.ts";
import { type Converter, runConverter } from "./converter_task.ts";
import { type Embedding, embeddingOf, takesItems } from "./embedding.ts";
import { stringifyIndented } from "./indented.ts";
import { writeItems } from "./items_task.ts";
import { openAndWrite } from "./open_task.ts";
import { BATCH_SIZE, PlainMeter } from "./plain_meter.ts";
import { writeContent } from "./content_task.ts";
import type { Task, TaskRunner } from "./task_runner.ts";
import {
  hasNoJsonForm,
  type HasToJson,
  hasToJson,
  kindOf,
  kindOfAny,
  type Members,
  type ValueKind,
} from "./value_kind.ts";

const MEMBERS_PER_STEP = 8;

type Key = string | number;

/**
 * Writes values by the rules of `JSON.stringify`, with Sluice's additions, in these steps:
 *
 * 1. `#writeMember` awaits a promise, and applies `toJSON` and the replacer.
 * 2. `#writeResolved` leaves out a value that has no JSON form, or else writes its key.
 * 3. `#writePrimitive` or `#writeByKind` writes the value. A container that is small and plain (see
 *    `PlainMeter`) goes to `JSON.stringify`. In any other container, each member starts again at
 *    step 1.
 *
 * A step that may have to wait returns a `Task`, which `TaskRunner` runs. `jsonLength` overrides
 * the protected methods, so that it uses up no source.
 */
export class Serializer {
  protected readonly tokens: TokenWriter;
  protected readonly runner: TaskRunner;
  #getConverterWriter: (() => object) | undefined;
  /** Absent if the options ask for output that `JSON.stringify` can't produce. */
  #meter: PlainMeter | undefined;

  constructor(runner: TaskRunner, getConverterWriter?: () => object) {
    this.runner = runner;
    this.tokens = runner.tokens;
    this.#getConverterWriter = getConverterWriter;
    const { replacer, keys, escaper, indent, maxDepth } = this.tokens.settings;
    const canStringify = !replacer && !keys && !escaper.also && escaper.invalidText === "keep" &&
      !indent.includes("\n") && !("toJSON" in Object.prototype);
    if (canStringify) this.#meter = new PlainMeter(indent.length, maxDepth);
  }

  /** Writes `value`. Returns a promise only if it had to wait. */
  run(value: unknown, canWait: boolean): Promise<void> | undefined {
    return this.runner.run(value, canWait, () => {
      this.tokens.checkValue("write a value");
      // An earlier call that failed may have left stale results in the meter.
      this.#meter?.forget();
      return this.#writeRoot(value);
    });
  }

  #writeRoot(value: unknown): Task | undefined {
    const { tokens } = this;
    const { rootPath, replacer } = tokens.settings;
    // `rootPath` applies only to the document's root. A nested `write` by a converter (a
    // `writeJson` method) also gets here, but then the state is not `ROOT`.
    if (!rootPath || tokens.state !== ROOT) {
      return this.#writeMember(replacer && { "": value }, "", value);
    }
    // This is the root of `stringifyAt`, whose `toJSON` has been called already.
    const key = String(rootPath.at(-1) ?? "");
    const isPromised = kindOfAny(value) === "promise";
    return isPromised ? this.#writeMember(undefined, key, value) : this.#writeResolved(key, value);
  }

  /** Writes `value`, which is `holder[key]`, or returns the task that will. */
  #writeMember(holder: unknown, key: Key, value: unknown): Task | undefined {
    let kind = kindOfAny(value);
    if (kind === "promise") {
      return this.#writePromise(value as object, (got) => this.#writeMember(holder, key, got));
    }
    const { replacer } = this.tokens.settings;
    const original = value;
    if (hasToJson(value, kind)) value = (value as HasToJson).toJSON(String(key));
    if (replacer) value = replacer.call(holder, String(key), value);
    if (value !== original || kind === "toJSON") kind = undefined;
    return this.#writeResolved(key, value, kind);
  }

  /** Writes a member whose `toJSON` and replacer have been applied. Pass `kind` if it is known. */
  #writeResolved(key: Key, value: unknown, kind?: ValueKind): Task | undefined {
    const { tokens } = this;
    const isStructured = typeof value === "object" && value !== null;
    if (isStructured) kind ??= kindOf(value as object, false);
    if (kind === "promise") {
      return this.#writePromise(value as object, (got) => this.#writeResolved(key, got));
    }
    if (hasNoJsonForm(value)) {
      if (tokens.state === IN_OBJECT) return undefined;
      // In an array or in `asLines`, such a value becomes `null`. Anywhere else, such as at the
      // root or after an explicit `key()` call, it is refused.
      if (tokens.state !== IN_ARRAY && !(tokens.state === ROOT && typeof key === "number")) {
        throw tokens.refuse(`write ${describe(value)}`, "it has no form in JSON");
      }
      value = null;
    }
    if (tokens.state === IN_OBJECT) tokens.writeKey(key as string);
    return isStructured ? this.#writeByKind(value as object, kind!) : this.#writePrimitive(value);
  }

  #writePrimitive(value: unknown): Task | undefined {
    const { tokens } = this;
    if (typeof value === "string") {
      if (value.length > BATCH_SIZE) return this.writeSource({ source: value, form: "text" });
      tokens.string(value);
    } else if (typeof value === "bigint" || Number.isFinite(value)) {
      tokens.number(value as number | bigint, undefined);
    } else {
      tokens.literal(typeof value === "boolean" ? `${value}` : "null", "write a value");
    }
  }

  #writeByKind(value: object, kind: ValueKind): Task | undefined {
    const { tokens } = this;
    switch (kind) {
      case "bytes":
        return this.writeSource({ source: viewBytes(value as Uint8Array), form: "base64" });
      case "blob":
        return this.writeSource({ source: value, form: "base64" });
      case "items":
        return this.writeSource({ source: value, form: "array" });
      case "converter": {
        const embedding = embeddingOf(value);
        return embedding ? this.writeSource(embedding) : this.writeConverter(value as Converter);
      }
      case "number":
        return void tokens.number(value as JsonNumber, undefined);
      case "text":
        return void tokens.string(value as EncodedText);
      case "rawJSON":
        return void tokens.raw((value as { rawJSON: string }).rawJSON, undefined);
      case "boxed":
        return this.#writePrimitive(unboxed(value));
    }
    let plainCount = this.#meter?.takePlainCount(value);
    if (this.#meter && plainCount === undefined) {
      // Cache keys only for the root object of a `write`, which is the likeliest to have many.
      const cachesKeys = tokens.depth === 0 && this.runner.canWait && kind === "object" &&
        !tokens.writesLines;
      if (this.#meter.isPlain(value, tokens.depth, cachesKeys, kind) && !(value instanceof Date)) {
        return void this.#stringify(value);
      }
      plainCount = this.#meter.takePlainCount(value);
    }
    return kind === "array"
      ? this.#writeArray(value as unknown[], plainCount ?? 0)
      : this.#writeObject(value as Members, plainCount ?? 0);
  }

  #stringify(value: unknown): void {
    const { tokens } = this;
    const json = tokens.isIndented
      ? stringifyIndented([value], tokens.depth, tokens.settings)
      : JSON.stringify(value);
    tokens.beginValue("write a value");
    tokens.stringified(json);
    tokens.endValue();
  }

  /** Writes plain items into the open array, with one call of `JSON.stringify`. */
  #stringifyItems(items: unknown[]): void {
    const { tokens } = this;
    const json = tokens.isIndented
      ? stringifyIndented(items, tokens.depth, tokens.settings)
      : JSON.stringify(items).slice(1, -1);
    tokens.beginValue("write a value");
    tokens.stringified(json);
    tokens.count += items.length - 1;
  }

  /** Writes an array. The first `plainCount` items are known to be plain and to fit in a batch. */
  *#writeArray(array: unknown[], plainCount: number): Task {
    const { tokens, runner } = this;
    const meter = this.#meter;
    runner.enter(array);
    tokens.open(IN_ARRAY);
    const { length } = array;
    // Don't use `slice`, which would run a subclass's constructor.
    const first: unknown[] = [];
    for (let i = 0; i < plainCount; i++) first.push(array[i]);
    if (plainCount > 0) this.#stringifyItems(first);
    for (let i = plainCount; i < length;) {
      const pause = runner.pause();
      if (pause) yield pause;
      // The meter has given up on the item at `plainCount` already, so don't measure it again.
      const batch = i > plainCount ? meter?.takeItems(array, i, length, tokens.depth) : undefined;
      if (batch) {
        if (batch.items.length > 0) this.#stringifyItems(batch.items);
        i += batch.items.length;
        if (batch.rejected === undefined) continue;
      }
      const task = this.#writeMember(array, i, batch ? batch.rejected : array[i]);
      i++;
      if (task) yield task;
    }
    tokens.close(IN_ARRAY);
    runner.leave();
  }

  /** Writes an object. The first `plainCount` members are known to be small and plain. */
  *#writeObject(object: Members, plainCount: number): Task {
    const { tokens, runner } = this;
    const { replacer, keys: allowed } = tokens.settings;
    const keys = allowed ?? this.#meter?.takeKeys(object) ?? Object.keys(object);
    runner.enter(object, allowed ? undefined : keys);
    tokens.open(IN_OBJECT);
    for (let i = 0; i < keys.length;) {
      const pause = runner.pause();
      if (pause) yield pause;
      // Write a group of simple members between two calls of `pause`: calling it for every member
      // takes a third longer. Setting `end` to 0 ends the group early.
      for (let end = Math.min(i + MEMBERS_PER_STEP, keys.length); i < end; i++) {
        const key = keys[i]!;
        const value = object[key];
        let task: Task | undefined;
        if (!replacer && (typeof value === "number" || typeof value === "string")) {
          tokens.writeKey(key);
          task = this.#writePrimitive(value);
        } else if (i < plainCount && typeof value === "object") {
          tokens.writeKey(key);
          this.#stringify(value);
        } else {
          task = this.#writeMember(object, key, value);
          end = 0;
        }
        if (task) yield task;
        if (tokens.output.isFlushDue) end = 0;
      }
    }
    // Clear any results left in the meter. It may have given up inside an inherited member, and
    // since that member is never written, nothing has taken those results.
    this.#meter?.forget();
    tokens.close(IN_OBJECT);
    runner.leave();
  }

  #writePromise(promise: object, write: (result: unknown) => Task | undefined): Task {
    this.runner.checkCanWait("a promise");
    return this.awaitAndWrite(promise as PromiseLike<unknown>, write);
  }

  protected *awaitAndWrite(
    promise: PromiseLike<unknown>,
    write: (result: unknown) => Task | undefined,
  ): Task {
    const { runner } = this;
    runner.enter(promise);
    const task = write(yield runner.waitFor(promise));
    if (task) yield task;
    runner.leave();
  }

  protected writeSource(embedding: Embedding): Task | undefined {
    const { runner } = this;
    if (typeof embedding.source === "function") {
      return openAndWrite(runner, embedding, (opened) => this.writeSource(opened));
    }
    if (!takesItems(embedding.form)) return writeContent(runner, embedding);
    return writeItems(runner, embedding, this.#writeMember.bind(this));
  }

  protected writeConverter(converter: Converter): Task {
    return runConverter(this.runner, converter, this.#getConverterWriter!());
  }
}
