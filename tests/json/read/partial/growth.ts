/** Ways to feed a value that grows, and to judge what is shown of it. */
import { PartialParser } from "../../../../mod.ts";
import { factsOf } from "../../../support/json.ts";

/** Whether `part` could grow into `whole`, given that no key comes twice. */
export function couldGrowInto(part, whole): boolean {
  if (part === undefined) return true;
  if (typeof part === "string") return typeof whole === "string" && whole.startsWith(part);
  if (typeof part !== "object" || part === null) return Object.is(part, whole);
  return typeof whole === "object" && Array.isArray(part) === Array.isArray(whole) &&
    Object.keys(part).every((key) =>
      Object.hasOwn(whole, key) && couldGrowInto(part[key], whole[key])
    );
}

/** Each way to cut `whole` in two, and then the cut into single units. */
export function* everySplit(whole: string | Uint8Array) {
  for (let at = 0; at <= whole.length; at++) yield [whole.slice(0, at), whole.slice(at)];
  yield Array.from({ length: whole.length }, (_, at) => whole.slice(at, at + 1));
}

/** A source that must be awaited for each chunk, as a model's is. */
export async function* arriving<T>(chunks: Iterable<T>) {
  yield* chunks;
}

/** The snapshot after each push, and then the result or the error. */
export function pushAll(chunks, options?) {
  const parser = new PartialParser(options);
  const shown = [];
  try {
    for (const chunk of chunks) {
      parser.push(chunk);
      shown.push(parser.snapshot());
    }
    return { shown, result: parser.end() };
  } catch (error) {
    return { shown, error: factsOf(error), last: parser.snapshot() };
  }
}

/** Every value in `value` with its path, each after those inside it. */
export function completionsOf(value, path = []) {
  const children = typeof value === "object" && value !== null ? Object.entries(value) : [];
  const step = (key: string) => Array.isArray(value) ? Number(key) : key;
  return [
    ...children.flatMap(([key, child]) => completionsOf(child, [...path, step(key)])),
    [value, path],
  ];
}
