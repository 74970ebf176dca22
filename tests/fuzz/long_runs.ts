/** Long arrays and files of lines, whose values are built many at a time. */
import { parseEntries, parseItems } from "../../mod.ts";
import { assertEquals } from "../../tools/test/assert.ts";
import { concat, encode, split } from "../support/bytes.ts";
import { factsOf } from "../support/json.ts";
import { document, WORDS } from "./documents.ts";
import type { Mutator } from "./mutator.ts";

/**
 * Values that are near a limit, or full of escapes, separators or white space.
 */
const HARD_VALUES: ((size: number) => string)[] = [
  (size) => "9".repeat(size + 1),
  (size) => `[0.${"1".repeat(size)}e1]`,
  (size) => "[".repeat(size % 50 + 1) + "]".repeat(size % 50 + 1),
  (size) => `"${"\\\\".repeat(size)}"`,
  (size) => `"${"\\\\".repeat(size)}\\",],["`,
  (size) => `"${"é,]}".repeat(size * 5)}"`,
  (size) => `${" ".repeat(size)}0${" ".repeat(size)}`,
  () => '"\ufffd"',
];
const DAMAGE = [...WORDS, "1,2", "\n\n", "\ufeff", "NaN", '/*",*/', ",]", "],["];

/** Up to 60 kB of values, of which a few are damaged. */
function values(random: Mutator, separator: string): Uint8Array {
  const isOneLine = random.below(4) > 0 && !separator.includes(",");
  const pool = Array.from({ length: 12 }, () => document(random, random.pick([2, 3, 5])))
    .map((json) => isOneLine ? json.replaceAll("\n", "") : json);
  const count = 200 + random.below(1000), rarity = random.pick([100, 1000, 10_000]);
  return concat(Array.from({ length: count }, (_, index) => {
    const isHard = random.below(150) === 0;
    const json = isHard ? random.pick(HARD_VALUES)(random.below(320)) : random.pick(pool);
    const bytes = encode(json + (index < count - 1 ? separator : ""));
    return random.below(rarity) === 0 ? random.mutate(bytes, DAMAGE) : bytes;
  }));
}

function input(random: Mutator) {
  const list = () => values(random, random.pick([",", ", ", " ,\n  "]));
  const join = (...parts: (string | Uint8Array)[]) =>
    concat(parts.map((part) => typeof part === "string" ? encode(part) : part));
  // An error at the end shows whether the line, the column and the path are still right.
  const end = random.pick(["", ",?"]);
  switch (random.below(4)) {
    case 0:
      return { bytes: join("[", list(), end, "]"), path: "$[*]" };
    case 1:
      return { bytes: join('{"a":[[', list(), "],[],[", list(), end, "]]}"), path: "$.a[*][*]" };
    default: {
      const bytes = join("0\n", values(random, random.pick(["\n", "\n", "\r\n", " \n"])), end);
      return { bytes, path: "$", multipleValues: random.pick(["lines", "lines", true] as const) };
    }
  }
}

/** Every value, report and error is the same as from `parseEntries`, which takes no runs. */
export async function longRuns(random: Mutator) {
  const { bytes, path, multipleValues } = input(random);
  const options = {
    multipleValues,
    comments: random.pick(["error", "error", "skip", "emit"] as const),
    trailingCommas: random.pick([false, true]),
    nonFinite: random.pick([false, true]),
    controlCharacters: random.pick([false, true]),
    invalidText: random.pick(["throw", "throw", "replace"] as const),
    maxDepth: random.pick([30, 45, 999]),
    maxNumberLength: random.pick([200, 300, 9999]),
    maxValueSize: random.pick([300, 5000, 999_999, 999_999]),
    maxBytes: random.pick([Infinity, Infinity, Infinity, 1 + random.below(bytes.length)]),
  };
  const skipsBad = multipleValues === "lines" && random.below(2) === 0;
  const read = async (items: (options) => AsyncIterable<unknown>) => {
    const events: unknown[] = [];
    const onError = skipsBad ? (error, at) => events.push([factsOf(error), at]) : undefined;
    try {
      for await (const item of items({ ...options, onError })) events.push(item);
    } catch (error) {
      events.push(factsOf(error));
    }
    return events;
  };
  const chunks = split(bytes, 1 + random.below(2000), 3000 + random.below(60_000));
  assertEquals(
    await read((options) => parseItems(chunks, path, options)),
    await read(async function* (options) {
      for await (const { value } of parseEntries([bytes], [path], options)) yield value;
    }),
  );
}
