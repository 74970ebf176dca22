/** That time grows linearly on awkward input. */
import { JsonWriter, parseLines, parsePartial, parseValue, stringifyStream } from "../../mod.ts";
import { batchOf, checkSide, time } from "../harness/sampling.ts";
import {
  arriving,
  checkBytes,
  checkValue,
  CHUNK_SIZE,
  drainStream,
  encoder,
  sinkOf,
  split,
} from "../inputs/bytes.ts";
import { nested, smallRecord, times, wideObject } from "../inputs/generated.ts";
import { type Case, type CostRow, type Figures, SLUICE } from "../row.ts";

type Make = (size: number) => Pick<Case, "sides" | "check">;

const UNLIMITED = { maxDepth: Infinity };

/** `JSON.stringify(nested(depth))`, which at these depths would overflow the stack. */
function nestedText(depth: number): string {
  return `${'{"child":['.repeat(depth / 2)}1${"]}".repeat(depth / 2)}`;
}

function checkDepth(value: unknown, expected: number): void {
  let depth = 0;
  for (; typeof value === "object"; depth++) value = Object.values(value!)[0];
  checkValue([depth, value], [expected, 1]);
}

const escapes = (count: number): string => '\n"\\\u0001'.repeat(count / 4);

function reading(
  text: string,
  chunkSize: number,
  check: (value: unknown) => void,
): ReturnType<Make> {
  const chunks = split(encoder.encode(text), chunkSize);
  return {
    sides: {
      [SLUICE]: async (emit) => emit(await parseValue(chunks, UNLIMITED)),
    },
    check: ([value]) => check(value),
  };
}

function readingBack(
  value: unknown,
  chunkSize: number = CHUNK_SIZE,
): ReturnType<Make> {
  return reading(
    JSON.stringify(value),
    chunkSize,
    (actual) => checkValue(actual, value),
  );
}

function writing(
  value: unknown,
  text: string = JSON.stringify(value),
): ReturnType<Make> {
  return {
    sides: {
      [SLUICE]: (emit) => drainStream(stringifyStream(value, UNLIMITED), emit),
    },
    check: (outputs) => checkBytes(outputs, encoder.encode(text)),
  };
}

function writingByBytes(size: number): ReturnType<Make> {
  const text = 'a"é水🌊'.repeat(size / 11);
  const chunks = split(encoder.encode(text), 1);
  return {
    sides: {
      async [SLUICE](emit) {
        const json = new JsonWriter(sinkOf(emit)).beginString();
        for (const chunk of chunks) {
          if (json.segment(chunk).needsFlush) await json.flush();
        }
        await json.endString().close();
      },
    },
    check: (outputs) => checkBytes(outputs, encoder.encode(JSON.stringify(text))),
  };
}

function badLines(count: number): ReturnType<Make> {
  const flaws = ['{"id":', '{"a":"cut', "[1,2}", "plain text", '{"id":1} x'];
  const chunks = split(
    encoder.encode(times(count, (i) => `${flaws[i % 5]}\n`).join("")),
  );
  return {
    sides: {
      async [SLUICE](emit) {
        const items = parseLines(chunks, {
          onError: (_, { line }) => emit(line),
        });
        for await (const item of items) emit({ item });
      },
    },
    check: (outputs) => checkValue(outputs, times(count, (i) => i + 1)),
  };
}

function snapshots(size: number): ReturnType<Make> {
  const value = times(size / 20, (i) => ({ id: 1e5 + i, a: i % 10 }));
  const pieces = split(encoder.encode(JSON.stringify(value)), 20);
  return {
    sides: {
      async [SLUICE](emit) {
        let last: unknown;
        for await (last of parsePartial(arriving(pieces), { snapshots: true }));
        emit(last);
      },
    },
    check: (outputs) => checkValue(outputs, [value]),
  };
}

function falseStarts(count: number): ReturnType<Make> {
  const chunks = split(
    encoder.encode(`${"{ so: [[x\n[see\n".repeat(count / 4)}{"a":1}`),
    20,
  );
  return {
    sides: {
      [SLUICE]: async (emit) => emit(await parseValue(chunks, { extract: true })),
    },
    check: (outputs) => checkValue(outputs, [{ a: 1 }]),
  };
}

/** Children that each lead back to the root, by a member that the replacer's list leaves out. */
function listedChildren(count: number): ReturnType<Make> {
  const root = { kids: [] as unknown[] };
  root.kids = times(count, (i) => ({ parent: root, p: Promise.resolve(i) }));
  const text = JSON.stringify({ kids: times(count, (p) => ({ p })) });
  return {
    sides: {
      [SLUICE]: (emit) => drainStream(stringifyStream(root, { replacer: ["kids", "p"] }), emit),
    },
    check: (outputs) => checkBytes(outputs, encoder.encode(text)),
  };
}

async function growth(make: Make, size: number): Promise<Figures> {
  const [small, large] = [make(size), make(10 * size)];
  for (const input of [small, large]) {
    await checkSide({ ...input, bytes: 0 }, SLUICE);
  }
  let [one, ten] = [Infinity, Infinity];
  for (let turn = 0; turn < 2; turn++) {
    one = Math.min(one, await time(batchOf(small.sides[SLUICE]!, 10)) / 10);
    ten = Math.min(ten, await time(batchOf(large.sides[SLUICE]!, 1)));
  }
  return {
    "one size": { value: one, unit: "ms" },
    "ten times": { value: ten, unit: "ms" },
  };
}

function growthRow(
  name: string,
  title: string,
  size: number,
  make: Make,
): CostRow {
  return {
    id: `scaling/${name}`,
    title: title.replace("#", size.toLocaleString("en-US")),
    method: "Each job runs at the size that is named and at ten times that. Linear time grows " +
      "ten times and quadratic a hundred; the bound of 30 leaves room for data that outgrows a " +
      "cache or the young heap. `maxDepth` is lifted.",
    sides: { growth: () => growth(make, size) },
    targets: [{ of: "ten times", against: "one size", atMost: 30 }],
  };
}

const snapshotsRow = growthRow(
  "snapshots",
  "Take snapshots of an array of # bytes, in 20-byte pieces",
  160_000,
  snapshots,
);

export const rows: CostRow[] = [
  growthRow(
    "read-bytes",
    "Read # records in one-byte chunks",
    500,
    (size) => readingBack(times(size, smallRecord), 1),
  ),
  growthRow(
    "read-string-bytes",
    "Read a string of # characters in one-byte chunks",
    50_000,
    (size) => readingBack("x".repeat(size), 1),
  ),
  growthRow("write-bytes", "Write # one-byte segments", 22_000, writingByBytes),
  growthRow(
    "read-escapes",
    "Read # escapes",
    3e5,
    (size) => readingBack(escapes(size)),
  ),
  growthRow(
    "write-escapes",
    "Write # escapes",
    3e5,
    (size) => writing(escapes(size)),
  ),
  growthRow(
    "read-depth",
    "Read nesting # deep",
    2000,
    (size) => reading(nestedText(size), CHUNK_SIZE, (value) => checkDepth(value, size)),
  ),
  growthRow(
    "write-depth",
    "Write nesting # deep",
    2000,
    (size) => writing(nested(size), nestedText(size)),
  ),
  growthRow(
    "read-keys",
    "Read # keys",
    20_000,
    (size) => readingBack(wideObject(size)),
  ),
  growthRow(
    "write-keys",
    "Write # keys",
    20_000,
    (size) => writing(wideObject(size)),
  ),
  growthRow(
    "replacer-list",
    "Write # children through a replacer's list",
    4000,
    listedChildren,
  ),
  growthRow("bad-lines", "Read # lines that are all bad", 1000, badLines),
  growthRow(
    "false-starts",
    "Extract a value after # false starts",
    2000,
    falseStarts,
  ),
  {
    ...snapshotsRow,
    targets: [...snapshotsRow.targets, { of: "ten times", under: 1000 }],
  },
];
