/** JSON Lines, from memory and from a file. */
import { once } from "node:events";
import { closeSync, createReadStream, openSync, readSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { type ByteSource, parseItems, parseLines } from "../../mod.ts";
import { scratchFolder } from "../harness/folders.ts";
import { importStd } from "../harness/std.ts";
import { asBuffer, checkValue, drainStream, split, streamOf } from "../inputs/bytes.ts";
import { descendants } from "../inputs/documents.ts";
import { smallRecord, times } from "../inputs/generated.ts";
import { cycled, linesOf, products, type Tweet, tweets } from "../inputs/records.ts";
import { type Case, type Emit, type Side, SLUICE, type SpeedRow } from "../row.ts";

const ANY_VALUES = "multipleValues: true";
const BUN_JSONL = "Bun.JSONL.parseChunk";
const STD = "@std/json";
const STD_LINES = "TextLineStream";
const READLINE = "readline";
const READLINE_EVENTS = "readline events";
const SCAN = "a scan that selects nothing";
const ONE_FIELD = "Sluice, $.user.screen_name";
const REUSED = "the same from a reused buffer";
const FILE_STREAM = "Sluice, the file's stream";

async function emitAll(
  items: AsyncIterable<unknown>,
  emit: Emit,
): Promise<void> {
  for await (const item of items) emit(item);
}

const selecting =
  (open: () => ByteSource | Promise<ByteSource>, path: string): Side => async (emit) =>
    emitAll(parseItems(await open(), path, { multipleValues: "lines" }), emit);

type StreamClass<Name extends string, Out> = Record<
  Name,
  new () => TransformStream<string, Out>
>;

async function stdSides(chunks: Uint8Array[]): Promise<Case["sides"]> {
  const streams = await importStd<StreamClass<"TextLineStream", string>>(
    "@std/streams/text-line-stream",
  );
  const json = await importStd<StreamClass<"JsonParseStream", unknown>>(
    "@std/json/parse-stream",
  );
  if (!streams || !json) return {};
  const lines = (): ReadableStream<string> =>
    streamOf(chunks as BufferSource[]).pipeThrough(new TextDecoderStream())
      .pipeThrough(new streams.TextLineStream());
  return {
    [STD]: (emit) => drainStream(lines().pipeThrough(new json.JsonParseStream()), emit),
    [STD_LINES]: (emit) => drainStream(lines(), (line) => emit(JSON.parse(line as string))),
  };
}

async function recordsCase(records: unknown[], repeats: number): Promise<Case> {
  const bytes = linesOf(records, repeats);
  const chunks = split(bytes);
  const buffers = chunks.map(asBuffer);
  const lines = () => createInterface({ input: Readable.from(buffers), crlfDelay: Infinity });
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE]: (emit) => emitAll(parseLines(streamOf(chunks)), emit),
      [ANY_VALUES]: (emit) =>
        emitAll(
          parseItems(streamOf(chunks), "$", { multipleValues: true }),
          emit,
        ),
      ...await stdSides(chunks),
      async [READLINE](emit) {
        for await (const line of lines()) emit(JSON.parse(line));
      },
      async [READLINE_EVENTS](emit) {
        await once(
          lines().on("line", (line) => emit(JSON.parse(line))),
          "close",
        );
      },
    },
    check: (outputs) => checkValue(outputs, cycled(records, repeats)),
  };
}

function screenNamesCase(): Case {
  const records = cycled(tweets(), 4);
  const bytes = linesOf(records);
  const chunks = split(bytes);
  const expected: Record<string, unknown[]> = {
    [SLUICE]: descendants(records, "screen_name"),
    [ONE_FIELD]: records.map(({ user }) => user.screen_name),
    [SCAN]: [],
  };
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE]: selecting(() => chunks, "$..screen_name"),
      [ONE_FIELD]: selecting(() => chunks, "$.user.screen_name"),
      [SCAN]: selecting(() => chunks, "$.absent"),
    },
    check: (outputs, side) => checkValue(outputs, expected[side]),
  };
}

function* throughOneBuffer(
  file: string,
  buffer: Uint8Array,
): Generator<Uint8Array> {
  const descriptor = openSync(file, "r");
  try {
    for (let count; (count = readSync(descriptor, buffer)) > 0;) {
      yield buffer.subarray(0, count);
    }
  } finally {
    closeSync(descriptor);
  }
}

const { Deno, Bun } = globalThis as unknown as {
  Deno?: { open(file: string): Promise<ByteSource & { readable: ByteSource }> };
  Bun?: {
    file(file: string): Blob;
    JSONL: { parseChunk(bytes: Uint8Array): { values: unknown[]; read: number; error: unknown } };
  };
};

/** Feeds `chunks` to Bun's own parser, with the unread end of each put before the next. */
function parseWithBun(chunks: Uint8Array[], emit: Emit): void {
  let buffer = new Uint8Array(0);
  let length = 0;
  for (const chunk of chunks) {
    if (length + chunk.length > buffer.length) {
      const larger = new Uint8Array(2 * (length + chunk.length));
      larger.set(buffer.subarray(0, length));
      buffer = larger;
    }
    buffer.set(chunk, length);
    length += chunk.length;
    const { values, read, error } = Bun!.JSONL.parseChunk(buffer.subarray(0, length));
    if (error) throw error;
    for (const value of values) emit(value);
    buffer.copyWithin(0, read, length);
    length -= read;
  }
}

function batchesCase(records: unknown[], repeats: number): Case {
  const bytes = linesOf(records, repeats);
  const chunks = split(bytes);
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const batch of parseLines(chunks).batches()) {
          for (const record of batch) emit(record);
        }
      },
      [BUN_JSONL]: (emit) => parseWithBun(chunks, emit),
    },
    check: (outputs) => checkValue(outputs, cycled(records, repeats)),
  };
}

const onRecords = (make: (records: unknown[], repeats: number) => Case | Promise<Case>) => ({
  tweets: () => make(tweets(), 4),
  products: () => make(products(), 6),
  "small records": () => make(times(15_000, smallRecord), 1),
});

function fileCase(path: string, select: (tweet: Tweet) => unknown): Case {
  const [records, repeats] = [tweets(), 40];
  const bytes = linesOf(records, repeats);
  const file = join(scratchFolder(), "tweets.jsonl");
  writeFileSync(file, bytes);
  const buffer = new Uint8Array(256 * 1024);
  const stream = async (): Promise<ByteSource> =>
    Deno ? (await Deno.open(file)).readable : Bun?.file(file).stream() ?? createReadStream(file);
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE]: selecting(
        () => Deno?.open(file) ?? Bun?.file(file) ?? open(file),
        path,
      ),
      [FILE_STREAM]: selecting(stream, path),
      [REUSED]: selecting(() => throughOneBuffer(file, buffer), path),
    },
    check: (outputs) => checkValue(outputs, cycled(records.map(select), repeats)),
  };
}

const FILE = {
  method: "19 MB of tweets in the system's cache. Sluice gets `Deno.open`, `Bun.file` or a " +
    "`FileHandle`, and also the runtime's stream of the file. The other side is Sluice over a " +
    "generator that calls `readSync` into one buffer of 256 KiB.",
  comparisons: [
    { against: [REUSED], atLeast: 0.95 },
    { of: FILE_STREAM, against: [REUSED] },
  ],
};

export const rows: SpeedRow[] = [
  {
    id: "lines/records",
    title: "Read JSON Lines",
    method: "`parseLines` over a `ReadableStream` of 64 KiB chunks. `@std` has " +
      "`TextDecoderStream` and `TextLineStream`, and then `JsonParseStream` or a plain " +
      "`JSON.parse`. `readline` has a Node stream of the same chunks, and is read by `for await` " +
      "and also by its `line` events, which can't wait for their consumer.",
    comparisons: [
      {
        against: [ANY_VALUES],
        label: "Sluice with `multipleValues: true`",
        atLeast: 0.9,
      },
      { against: [STD, STD_LINES], label: "`@std`", atLeast: 1 },
      { against: [READLINE], label: "a `readline` loop", atLeast: 1 },
      { against: [READLINE_EVENTS] },
    ],
    cases: onRecords(recordsCase),
  },
  {
    id: "lines/batches",
    title: "Read JSON Lines in batches",
    method: "`parseLines` and `batches()` over an array of 64 KiB chunks. Bun's parser gets the " +
      "same chunks through one reused buffer, in which the unread end of a chunk is kept.",
    runtimes: ["bun"],
    comparisons: [{ against: [BUN_JSONL], atLeast: 0.95 }],
    cases: onRecords(batchesCase),
  },
  {
    id: "lines/descendants",
    title: "Find `$..screen_name` in tweets as JSON Lines",
    method: "`parseItems` over an array of 64 KiB chunks. The scan's path is `$.absent`.",
    comparisons: [{ against: [SCAN], atLeast: 0.5 }, {
      of: ONE_FIELD,
      against: [SCAN],
    }],
    cases: { tweets: screenNamesCase },
  },
  {
    id: "lines/file-field",
    title: "Read one field of each line from a file",
    ...FILE,
    cases: {
      tweets: () => fileCase("$.user.screen_name", ({ user }) => user.screen_name),
    },
  },
  {
    id: "lines/file-items",
    title: "Read whole lines from a file",
    ...FILE,
    cases: { tweets: () => fileCase("$", (tweet) => tweet) },
  },
];
