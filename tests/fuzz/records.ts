/** Damaged files of records, against splitting and `JSON.parse`. */
import { Buffer } from "node:buffer";
import { JsonReader, parseEntries, parseItems } from "../../mod.ts";
import { assertEquals } from "../../tools/test/assert.ts";
import { concat, decode, encode, split } from "../support/bytes.ts";
import { factsOf, outcome } from "../support/json.ts";
import { onPath, portable, simd } from "../support/paths.ts";
import { document, WORDS } from "./documents.ts";
import { Mutator } from "./mutator.ts";

const LINE_FEED = 10, RECORD_SEPARATOR = 30;
const MARK = "\ufeff";
/** Bytes are read as Latin-1, so that a length is a size. */
const LEAD = /^(?:[ \t\r\n]|\xef\xbb\xbf)*/;
const latin = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
const strictly = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function damagedFile(random: Mutator, isSequence: boolean) {
  const records = random.repeat(8, () => {
    const json = isSequence ? document(random) : document(random).replaceAll("\n", "");
    const before = random.pick(["", "", "", "", MARK, "\n", " \r\n"]) + (isSequence ? "\x1e" : "");
    const bytes = encode(before + json + random.pick(["\n", "\n", "\r\n", " \n"]));
    return random.below(2) ? bytes : random.mutate(bytes, [...WORDS, "\x1e", MARK]);
  });
  // The first bytes tell the encoding, so they are not damaged.
  const bytes = concat([encode(isSequence ? "\x1e0\n" : "0\n"), ...records]);
  return bytes.subarray(0, Math.max(3, bytes.length - random.pick([0, 0, 1, random.below(30)])));
}

function parsed(bytes: Uint8Array) {
  try {
    return { value: JSON.parse(strictly.decode(bytes)) };
  } catch {
    return undefined;
  }
}

/** The values of `bytes`, and the line of each bad record, in order. */
function splitAndParse(bytes: Uint8Array, isSequence: boolean, maxValueSize: number) {
  const events = [];
  const lineAt = (at: number) => latin(bytes.subarray(0, at)).split("\n").length;
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(isSequence ? RECORD_SEPARATOR : LINE_FEED, start);
    if (end < 0) end = bytes.length;
    const from = start + LEAD.exec(latin(bytes.subarray(start, end)))![0].length;
    if (from === end) continue;
    // A record of a sequence ends at the first line break after its value.
    let stop = isSequence ? from : end;
    while (stop < end && !(bytes[stop++] === LINE_FEED && parsed(bytes.subarray(from, stop))));
    const json = latin(bytes.subarray(from, stop));
    const mayBeCut = isSequence && /\w$/.test(json);
    const isOver = json.replace(/[ \t\r\n]+$/, "").length > maxValueSize;
    const item = mayBeCut || isOver ? undefined : parsed(bytes.subarray(from, stop));
    events.push(item ?? { line: lineAt(start) });
    // What stands between that and the next record is reported, unless the record was.
    const stray = stop + LEAD.exec(latin(bytes.subarray(stop, end)))![0].length;
    if (item && stray < end) events.push({ line: lineAt(stray) });
  }
  return events;
}

/** All that `read` gives and reports, in order. */
async function eventsOf(read: (onError) => AsyncIterable<unknown>) {
  const events = [];
  const onError = (error, at) => events.push({ ...at, error: factsOf(error) });
  for await (const value of read(onError)) events.push({ value });
  return events;
}

export async function records(random: Mutator) {
  const multipleValues = random.pick(["lines", "sequence"] as const);
  const isSequence = multipleValues === "sequence";
  const bytes = damagedFile(random, isSequence);
  const maxValueSize = random.pick([40, 300, 99999, 99999]);
  const options = { multipleValues, maxValueSize };
  const read = (chunks) => eventsOf((onError) => parseItems(chunks, "$", { ...options, onError }));

  const events = await onPath(portable, () => read([bytes]));
  assertEquals(
    events.map(({ line, value }) => line ? { line } : { value }),
    splitAndParse(bytes, isSequence, maxValueSize),
  );
  assertEquals(await onPath(simd, () => read([bytes])), events);
  assertEquals(await onPath(simd, () => read(random.split(bytes))), events);

  const lines = decode(bytes).split("\n");
  for (const { line, text } of events.filter(({ error }) => error && !isSequence)) {
    const whole = lines[line - 1].replace(/^[ \t\r\ufeff]+|\r$/g, "");
    assertEquals(text, text.endsWith("…") ? whole.slice(0, text.length - 1) + "…" : whole);
  }

  // With no listener, the first bad record ends the reading.
  const firstBad = events.findIndex(({ error }) => error);
  const before = events.slice(0, firstBad < 0 ? undefined : firstBad).map(({ value }) => value);
  const { values, error } = await outcome(parseItems(random.split(bytes), "$", options));
  assertEquals([values, error === undefined], [before, firstBad < 0]);
  if (maxValueSize > bytes.length) assertEquals(error, events[firstBad]?.error);
}

/** The same files under other paths and options, where only the chunks and the kernels differ. */
export async function recordsInChunks(random: Mutator) {
  const multipleValues = random.pick(["lines", "sequence"] as const);
  const bytes = damagedFile(random, multipleValues === "sequence");
  const paths = [random.pick(["$", "$.*", "$..a", "$[-1]", "$[?@.a]"])];
  const options = {
    multipleValues,
    comments: random.pick(["error", "skip", "emit"] as const),
    controlCharacters: random.pick([false, true]),
    invalidText: random.pick(["throw", "replace"] as const),
    maxDepth: random.pick([3, 99]),
    maxNumberLength: random.pick([7, 99]),
    maxValueSize: random.pick([40, 9999]),
    required: random.pick([false, false, true]),
    offsets: true,
  };
  const read = async (chunks) => [
    await eventsOf((onError) => parseEntries(chunks, paths, { ...options, onError })),
    await outcome(parseEntries(chunks, paths, options)),
  ];
  const expected = await onPath(portable, () => read([bytes]));
  assertEquals(await onPath(simd, () => read([bytes])), expected);
  assertEquals(await onPath(simd, () => read(random.split(bytes))), expected);
}

/** What a reader gives for calls that `random` chooses, and then the error if there is one. */
async function answersToCalls(random: Mutator, reader: JsonReader) {
  const answers = [];
  try {
    for (let type; (type = await reader.peek());) {
      answers.push(type);
      const call = /end|key|comment/.test(type)
        ? "next"
        : random.pick(["next", "skip", "readValue", "readRaw", "readText"] as const);
      if (call === "next") answers.push((await reader.next())?.pointer);
      else if (call === "skip" || call === "readValue") answers.push(await reader[call]());
      else {
        const isText = call === "readText" && type === "string";
        const { values, error } = await outcome(isText ? reader.readText() : reader.readRaw());
        answers.push(isText ? values.join("") : concat(values), error);
      }
    }
  } catch (error) {
    answers.push(factsOf(error));
  }
  return answers;
}

/** A `JsonReader` shows as much of a record in single bytes as it does in one chunk. */
export async function recordsByCalls(random: Mutator) {
  const multipleValues = random.pick(["lines", "sequence"] as const);
  const lead = multipleValues === "sequence" ? "\x1e" : "";
  const lines = random.repeat(4, () => document(random, random.pick([3, 5])).replaceAll("\n", ""));
  const text = lines.map((line) => lead + line + random.pick(["\n", " \r\n"])).join("");
  const bytes = random.mutate(encode(text), WORDS);
  const options = { multipleValues, comments: random.pick(["error", "skip", "emit"] as const) };
  const seed = random.below(2 ** 30);
  const read = (chunks) => answersToCalls(new Mutator(seed), new JsonReader(chunks, options));
  assertEquals(await read(split(bytes, 1)), await read([bytes]));
}
