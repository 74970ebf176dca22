/** That counts stay right past 4 GiB. */
import { JsonSyntaxError, JsonTokenizer, JsonWriter, parseItems } from "../../mod.ts";
import { checkValue, CHUNK_SIZE, encoder, noise, sinkOf, toBase64 } from "../inputs/bytes.ts";
import type { CostRow, Figure } from "../row.ts";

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
    method: "Each count is compared with the one that follows from how the input was made, and a " +
      "difference fails the run.",
    sides: { check },
    targets: [],
  };
}

export const rows: CostRow[] = [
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
