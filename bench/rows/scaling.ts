/** That time grows linearly on awkward input, and that counts stay right past 4 GiB. */
import {
  JsonSyntaxError,
  JsonTokenizer,
  JsonWriter,
  parseItems,
  parseValue,
  stringifyStream,
} from "../../mod.ts";
import {
  checkBytes,
  checkValue,
  CHUNK_SIZE,
  drainStream,
  encoder,
  noise,
  sinkOf,
  split,
  toBase64,
} from "../inputs/bytes.ts";
import { nested, smallRecord, times, wideObject } from "../inputs/generated.ts";
import { type Case, type CostRow, type Figure, SLUICE } from "../row.ts";
import { batchOf, checkSide, median, time } from "../harness/sampling.ts";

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
    check: (outputs) =>
      checkBytes(outputs, encoder.encode(JSON.stringify(text))),
  };
}

async function growth(
  make: Make,
  size: number,
): Promise<Record<string, Figure>> {
  const inputs = [make(size), make(10 * size)];
  const samples: number[][] = [[], []];
  for (const input of inputs) await checkSide({ ...input, bytes: 0 }, SLUICE);
  for (let turn = 0; turn < 5; turn++) {
    samples[0]!.push(await time(batchOf(inputs[0]!.sides[SLUICE]!, 10)) / 10);
    samples[1]!.push(await time(batchOf(inputs[1]!.sides[SLUICE]!, 1)));
  }
  return {
    "one size": { value: median(samples[0]!), unit: "ms" },
    "ten times": { value: median(samples[1]!), unit: "ms" },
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
    method:
      "Reading is `parseValue`, and writing is `stringifyStream` or, for single bytes, " +
      "`segment`, with `maxDepth` lifted. Linear time grows ten times and quadratic a hundred; " +
      "the bound of 30 leaves room for data that outgrows a cache or the young heap.",
    sides: { growth: () => growth(make, size) },
    targets: [{ of: "ten times", against: "one size", atMost: 30 }],
  };
}

/** Enough blocks of 64 KiB to pass 4 GiB. */
const BLOCKS = 2 ** 16 + 100;

/** Throws unless `actual` is `expected`, and otherwise gives it as figures. */
function exactly(
  actual: Record<string, number>,
  expected: Record<string, number>,
): Record<string, Figure> {
  if (JSON.stringify(actual) !== JSON.stringify(expected)) {
    throw new Error(
      `Got ${JSON.stringify(actual)}, expected ${JSON.stringify(expected)}`,
    );
  }
  return Object.fromEntries(
    Object.entries(actual).map(([k, value]) => [k, { value, unit: "" }]),
  );
}

/** An array of long strings, each followed by `gap`, and then `tail`. */
function* hugeArray(gap: string, tail: string): Generator<Uint8Array> {
  const block = encoder.encode(`"${"x".repeat(CHUNK_SIZE - 4)}",${gap}`);
  yield encoder.encode("[");
  for (let i = 0; i < BLOCKS; i++) yield block;
  yield encoder.encode(tail);
}

const TAIL_OFFSET = 1 + BLOCKS * CHUNK_SIZE;

function tokenOffsets(): Promise<Record<string, Figure>> {
  const tokenizer = new JsonTokenizer();
  let offset = 0;
  const take = (): void => {
    for (let token; (token = tokenizer.next());) {
      if (token.type === "null") offset = token.offset;
    }
  };
  for (const chunk of hugeArray(" ", "null]")) {
    tokenizer.push(chunk);
    take();
  }
  tokenizer.end();
  take();
  return Promise.resolve(exactly(
    { offset, bytesConsumed: tokenizer.bytesConsumed },
    { offset: TAIL_OFFSET, bytesConsumed: TAIL_OFFSET + 5 },
  ));
}

async function errorPosition(gap: string): Promise<Record<string, Figure>> {
  const error = await parseItems(hugeArray(gap, '{"a":?}]'), "$.absent").next()
    .catch((e) => e);
  if (!(error instanceof JsonSyntaxError)) {
    throw new Error("No syntax error", { cause: error });
  }
  checkValue(error.pointer, `/${BLOCKS}/a`);
  const { offset, line, column } = error;
  const place = gap === "\n"
    ? { line: BLOCKS + 1, column: 6 }
    : { line: 1, column: TAIL_OFFSET + 6 };
  return exactly({ offset, line, column }, {
    offset: TAIL_OFFSET + 5,
    ...place,
  });
}

async function bytesWritten(): Promise<Record<string, Figure>> {
  const block = noise(49152);
  let received = 0;
  const json = new JsonWriter(
    sinkOf((chunk) => received += (chunk as Uint8Array).length),
  );
  json.beginBytes();
  for (let i = 0; i < BLOCKS; i++) {
    if (json.segment(block).needsFlush) await json.flush();
  }
  const { bytesWritten } = json.endBytes();
  await json.close();
  const length = BLOCKS * toBase64(block).length + 2;
  return exactly({ bytesWritten, received }, {
    bytesWritten: length,
    received: length,
  });
}

function offsetsRow(
  name: string,
  title: string,
  check: CostRow["sides"][string],
): CostRow {
  return {
    id: `scaling/4gib-${name}`,
    title,
    method:
      "Each count is compared with the one that follows from how the input was made, and a " +
      "difference fails the run.",
    sides: { check },
    targets: [],
  };
}

export const rows: CostRow[] = [
  growthRow(
    "read-bytes",
    "Read # records in one-byte chunks",
    1000,
    (size) => readingBack(times(size, smallRecord), 1),
  ),
  growthRow(
    "read-string-bytes",
    "Read a string of # characters in one-byte chunks",
    100_000,
    (size) => readingBack("x".repeat(size), 1),
  ),
  growthRow(
    "write-bytes",
    "Write # one-byte segments",
    110_000,
    writingByBytes,
  ),
  growthRow(
    "read-escapes",
    "Read # escapes",
    1e6,
    (size) => readingBack(escapes(size)),
  ),
  growthRow(
    "write-escapes",
    "Write # escapes",
    1e6,
    (size) => writing(escapes(size)),
  ),
  growthRow(
    "read-depth",
    "Read nesting # deep",
    100_000,
    (size) =>
      reading(nestedText(size), CHUNK_SIZE, (value) => checkDepth(value, size)),
  ),
  growthRow(
    "write-depth",
    "Write nesting # deep",
    100_000,
    (size) => writing(nested(size), nestedText(size)),
  ),
  growthRow(
    "read-keys",
    "Read # keys",
    100_000,
    (size) => readingBack(wideObject(size)),
  ),
  growthRow(
    "write-keys",
    "Write # keys",
    100_000,
    (size) => writing(wideObject(size)),
  ),
  offsetsRow("tokens", "The last value of a tokenizer", tokenOffsets),
  offsetsRow(
    "error-lines",
    "An error after many lines",
    () => errorPosition("\n"),
  ),
  offsetsRow(
    "error-column",
    "An error in one long line",
    () => errorPosition(" "),
  ),
  offsetsRow("written", "A base64 string that is written", bytesWritten),
];
