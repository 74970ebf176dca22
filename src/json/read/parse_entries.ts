import { describe, switchOption } from "../../bytes/arguments.ts";
import type { ByteSource } from "../../io/types.ts";
import { isRecord } from "../path/plan.ts";
import { optionChecker, RULE_OPTIONS } from "./input/options.ts";
import { select, SELECT_OPTIONS, type SelectOptions } from "./select.ts";
import type { JsonItems } from "./values/result_iterator.ts";
import { type Schema, schemaOption } from "./schema.ts";

/** A selected value and its path. */
export interface JsonEntry<Value = unknown> {
  /** The keys and indexes from the root. */
  path: (string | number)[];
  /** The value. */
  value: Value;
}

/** Where an entry's value is in the input. The option `offsets` adds these fields to each entry. */
export interface EntryOffsets {
  /** The offset of its first byte. */
  start: number;
  /** The offset just past its last byte. */
  end: number;
}

/** An entry from named paths. Testing its `name` narrows the type of its `value`. */
export type NamedEntry<Name extends string, Schemas = unknown, Output = unknown> = Name extends
  unknown ?
    & { name: Name }
    & JsonEntry<Schemas extends Record<Name, Schema<infer Value>> ? Value : Output>
  : never;

const checkOwnOptions = /* @__PURE__ */ optionChecker(
  RULE_OPTIONS,
  SELECT_OPTIONS,
  "schemas",
  "offsets",
);

/** With `offsets`, each entry also has the offsets of its value. */
export function parseEntries<Output = unknown>(
  source: ByteSource,
  paths: readonly string[],
  options: SelectOptions<Output> & { offsets: true },
): JsonItems<JsonEntry<Output> & EntryOffsets>;
/** With `offsets`, each entry of named paths also has the offsets of its value. */
export function parseEntries<
  Name extends string,
  Schemas extends Partial<Record<Name, Schema>>,
  Output = unknown,
>(
  source: ByteSource,
  paths: Record<Name, string>,
  options: SelectOptions<Output> & { schemas?: Schemas; offsets: true },
): JsonItems<NamedEntry<Name, Schemas, Output> & EntryOffsets>;
/**
 * Yields the values of several named paths in one pass. Each entry has the `name` of its path, and
 * `schemas[name]` checks and types its `value`. A value that two paths select is yielded twice.
 *
 * @example
 * ```ts
 * import { parseEntries } from "@sluice/sluice";
 *
 * const json = '{"users":["ann"],"orders":[7]}';
 * for await (const entry of parseEntries(json, { user: "$.users[*]", order: "$.orders[*]" })) {
 *   console.log(entry.name, entry.value); // user ann, then order 7
 * }
 * ```
 */
export function parseEntries<
  Name extends string,
  Schemas extends Partial<Record<Name, Schema>>,
  Output = unknown,
>(
  source: ByteSource,
  paths: Record<Name, string>,
  options?: SelectOptions<Output> & { schemas?: Schemas; offsets?: boolean },
): JsonItems<NamedEntry<Name, Schemas, Output>>;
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
  options?: SelectOptions<Output> & { offsets?: boolean },
): JsonItems<JsonEntry<Output>>;
export function parseEntries(
  source: ByteSource,
  paths: readonly string[] | Record<string, string>,
  options: SelectOptions & { schemas?: Partial<Record<string, Schema>>; offsets?: boolean } = {},
): JsonItems<JsonEntry> {
  checkOwnOptions("parseEntries", options);
  const isList = Array.isArray(paths);
  if (!isList && !isRecord(paths)) {
    throw new TypeError(
      `The paths must be an array of strings, or an object of them by name, got ${describe(paths)}`,
    );
  }
  const names = isList ? undefined : Object.keys(paths);
  const schema = schemaOption(options.schema);
  const { schemas: byName = {} } = options;
  if (!isRecord(byName)) {
    throw new TypeError(`schemas must be an object of schemas by name, got ${describe(byName)}`);
  }
  const schemas = new Map(Object.entries(byName));
  for (const name of schemas.keys()) {
    if (names?.includes(name)) continue;
    throw new TypeError(`schemas has ${describe(name)}, but no path has that name`);
  }
  return select(source, Object.values(paths), options, {
    schemas: names?.map((name) => schemaOption(schemas.get(name), `schemas.${name}`) ?? schema) ??
      [schema],
    isEntries: true,
    names,
    hasOffsets: switchOption("offsets", options.offsets),
  });
}
