import { describe } from "../../bytes/arguments.ts";
import { interruptible, isThenable, onAbort } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import { JsonReader } from "./json_reader.ts";
import type { ReadOptions } from "./options.ts";
import { PartialWalker } from "./partial_walker.ts";
import { ReaderCore } from "./reader_core.ts";
import { ResultIterator } from "./result_iterator.ts";
import { type Schema, schemaOption, schemaOutput } from "./schema.ts";
import { Walker } from "./walker.ts";

/** {@link ReadOptions}, and a schema for each result. */
export interface ParseOptions<Output = unknown> extends ReadOptions {
  /** Any Standard Schema. It checks each result and gives it its type. */
  schema?: Schema<Output>;
}

/** A selected value, and where it stood. */
export interface JsonEntry<Value = unknown> {
  /** The keys and indexes from the root. */
  path: (string | number)[];
  /** The value. */
  value: Value;
}

/** Results that are pulled one at a time. Leaving the loop, or disposing of it, cancels the source. */
export interface JsonIterator<T> extends AsyncIterableIterator<T>, AsyncDisposable {}

function select<T>(
  source: ByteSource,
  paths: readonly string[],
  options: ParseOptions,
  isEntries: boolean,
): JsonIterator<T> {
  const schema = schemaOption(options.schema);
  const core = new ReaderCore(source, options, paths);
  const delivery = { schema, isEntries, givesBack: options.preventCancel, signal: options.signal };
  return new ResultIterator<T>(core, new Walker(core.window, core.root, core.numbers), delivery);
}

/**
 * Reads one whole document, to the end of its source. With converters, its huge fields need not be
 * held.
 *
 * @example
 * ```ts
 * import { parseValue } from "@sluice/sluice";
 *
 * const upload = await parseValue('{"name":"a.txt","data":"aGk="}', {
 *   converters: { "$.data": (reader) => new Response(reader.readBytes()).text() },
 * });
 * console.log(upload); // { name: "a.txt", data: "hi" }
 * ```
 */
export async function parseValue<Output = unknown>(
  source: ByteSource,
  options: ParseOptions<Output> = {},
): Promise<Output> {
  if (options.multipleValues) {
    throw new TypeError('parseValue reads one value: for several, use parseItems(source, "$", …)');
  }
  const schema = schemaOption(options.schema);
  const core = new ReaderCore(source, options, []);
  const value = await new JsonReader(core as never).readValue();
  while (core.peekValue() === undefined) await core.wait();
  if (!schema) return value as Output;
  let verdict = schema["~standard"].validate(value);
  if (isThenable(verdict)) {
    verdict = await interruptible(verdict, (interrupt) => onAbort(options.signal, interrupt));
  }
  return schemaOutput(verdict, []) as Output;
}

/**
 * Yields the values that `path` selects, one at a time. All else is checked and passed over without
 * being built or held. A path is made of `$`, `.name`, `['name']`, `[2]`, `[*]`, `.*` and `..name`.
 * One that matches nothing yields nothing.
 *
 * @example
 * ```ts
 * import { parseItems } from "@sluice/sluice";
 *
 * for await (const row of parseItems('{"rows":[{"id":1},{"id":2}]}', "$.rows[*]")) {
 *   console.log(row); // { id: 1 }, then { id: 2 }
 * }
 * ```
 */
export function parseItems<Output = unknown>(
  source: ByteSource,
  path: string,
  options: ParseOptions<Output> = {},
): JsonIterator<Output> {
  return select(source, [path], options, false);
}

/**
 * Yields the values that any of `paths` select, each once and with its own path, in one pass.
 *
 * @example
 * ```ts
 * import { parseEntries } from "@sluice/sluice";
 *
 * const json = '{"rows":[7],"next":"b"}';
 * for await (const { path, value } of parseEntries(json, ["$.rows[*]", "$.next"])) {
 *   console.log(path, value); // ["rows", 0] 7, then ["next"] "b"
 * }
 * ```
 */
export function parseEntries<Output = unknown>(
  source: ByteSource,
  paths: readonly string[],
  options: ParseOptions<Output> = {},
): JsonIterator<JsonEntry<Output>> {
  if (!Array.isArray(paths)) {
    throw new TypeError(`The paths must be an array of strings, got ${describe(paths)}`);
  }
  return select(source, paths, options, true);
}

/**
 * Yields the value so far, each time that input has added to it. Strings only lengthen, and a number
 * appears once it is complete. It is one *borrowed* value that grows, or with `snapshots` a new one
 * each time that shares its finished parts.
 *
 * @example
 * ```ts
 * import { parsePartial } from "@sluice/sluice";
 *
 * for await (const soFar of parsePartial(['{"answer":"Hel', 'lo"}'], { snapshots: true })) {
 *   console.log(soFar); // { answer: "Hel" }, then { answer: "Hello" }
 * }
 * ```
 */
export function parsePartial(
  source: ByteSource,
  options: ReadOptions & { snapshots?: boolean } = {},
): JsonIterator<unknown> {
  const core = new ReaderCore(source, options, ["$"]);
  const walker = new PartialWalker(
    core.window,
    core.root,
    core.numbers,
    options.snapshots ?? false,
  );
  return new ResultIterator(core, walker, {
    givesBack: options.preventCancel,
    signal: options.signal,
  });
}
