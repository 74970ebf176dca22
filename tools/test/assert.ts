/** Stands in for `@std/assert` where JSR can't be reached, and on Bun and Node. */
import node from "node:assert/strict";

type ErrorClass<E> = abstract new (...args: never[]) => E;

export function assert(condition: unknown, message?: string): asserts condition {
  node.ok(condition, message ?? "Expected a truthy value");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  node.deepEqual(actual, expected, ...(message === undefined ? [] : [message]));
}

export function assertStrictEquals<T>(actual: unknown, expected: T, message?: string): void {
  node.equal(actual, expected, ...(message === undefined ? [] : [message]));
}

export function assertMatch(actual: string, expected: RegExp): void {
  node.match(actual, expected);
}

export function assertStringIncludes(actual: string, part: string): void {
  assert(actual.includes(part), `Expected ${JSON.stringify(actual)} to include "${part}"`);
}

export function assertInstanceOf<E>(actual: unknown, type: ErrorClass<E>): asserts actual is E {
  assert(actual instanceof type, `Expected a ${type.name}, got ${actual}`);
}

function matching<E extends Error>(error: unknown, type?: ErrorClass<E>, part?: string): E {
  if (type) assertInstanceOf(error, type);
  if (part) assertStringIncludes((error as E).message, part);
  return error as E;
}

export function assertThrows<E extends Error>(
  run: () => unknown,
  type?: ErrorClass<E>,
  part?: string,
): E {
  try {
    run();
  } catch (error) {
    return matching(error, type, part);
  }
  node.fail("Expected the function to throw");
}

export function assertRejects<E extends Error>(
  run: () => PromiseLike<unknown>,
  type?: ErrorClass<E>,
  part?: string,
): Promise<E> {
  return Promise.resolve(run()).then(
    () => node.fail("Expected the function to reject"),
    (error: unknown) => matching(error, type, part),
  );
}
