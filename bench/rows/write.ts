/** Writing JSON. Every side gives UTF-8 bytes. */
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { stringifyChunked } from "@discoveryjs/json-ext";
import { Writer } from "@jsonjoy.com/buffers/lib/Writer.js";
import { JsonEncoder } from "@jsonjoy.com/json-pack/lib/json/JsonEncoder.js";
import { JsonStreamStringify } from "json-stream-stringify";
import { asBase64, ByteBuffer, EncodedText, JsonWriter, Pipe, stringifyStream } from "../../mod.ts";
import {
  BINARY_CHUNK_SIZE,
  checkBytes,
  CHUNK_SIZE,
  copyStream,
  decoder,
  drainPipe,
  drainStream,
  encodeBase64Into,
  encoder,
  noise,
  seeded,
  sinkOf,
  split,
  streamOf,
  toBase64,
} from "../bytes.ts";
import {
  casesOf,
  CORPUS,
  type Document,
  kilobyteDocument,
  parsed,
  prose,
  SHAPES,
  smallRecord,
  times,
} from "../documents.ts";
import { type Case, type Emit, type Side, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.stringify";
const JSON_EXT = "json-ext";
const STRINGIFY = "json-stream-stringify";
const PEERS = [JSON_EXT, STRINGIFY];
const JSON_PACK = ["json-pack", "json-pack tokens"] as const;
const CODEC_LOOP = "bare codec loop";
const STREAM_COPY = "stream copy";
const CHUNKED = "chunked JSON.stringify";

const LARGE = 64_000_000;

function caseOf(json: string, sides: Case["sides"]): Case {
  const expected = encoder.encode(json);
  return { bytes: expected.length, sides, check: (outputs) => checkBytes(outputs, expected) };
}

function streamStringify(value: unknown, indent: number | undefined, emit: Emit): Promise<void> {
  return new Promise((resolve, reject) => {
    new JsonStreamStringify(value, undefined, indent, false, 16384)
      .on("data", (text: string) => emit(encoder.encode(text)))
      .on("end", resolve)
      .on("error", reject);
  });
}

function documentCase({ value, indent }: Document, more: Case["sides"] = {}): Case {
  return caseOf(JSON.stringify(value, null, indent), {
    [SLUICE]: (emit) => drainStream(stringifyStream(value, { indent }), emit),
    ...more,
    [JSON_EXT](emit) {
      for (const text of stringifyChunked(value, { space: indent })) {
        emit(encoder.encode(text));
      }
    },
    [STRINGIFY]: (emit) => streamStringify(value, indent, emit),
    [WHOLE]: (emit) => emit(encoder.encode(JSON.stringify(value, null, indent))),
  });
}

function kilobyteCase(document: Document): Case {
  return documentCase(document, {
    "Sluice, ByteBuffer"(emit) {
      const buffer = new ByteBuffer();
      new JsonWriter(buffer).value(document.value).end();
      emit(buffer.bytes());
    },
  });
}

function rowsCase(): Case {
  const records = parsed(times(1000, (i) => smallRecord(i * 997)));
  async function* rows() {
    for (let i = 0; i < 1_000_000; i++) yield records[i % 1000];
  }
  return caseOf(JSON.stringify(times(1_000_000, (i) => records[i % 1000])), {
    [SLUICE]: (emit) => drainStream(stringifyStream(rows()), emit),
    [STRINGIFY]: (emit) => streamStringify(Readable.from(rows()), undefined, emit),
    async [WHOLE](emit) {
      const all = [];
      for await (const row of rows()) all.push(row);
      emit(encoder.encode(JSON.stringify(all)));
    },
  });
}

function smallObjectCase(): Case {
  const value = parsed({
    ...smallRecord(48213),
    tags: ["admin", "editor"],
    address: { city: "Lisbon", zip: "1100-148" },
    created: "2024-05-17T09:30:00Z",
  });
  const buffer = new ByteBuffer();
  const json = new JsonWriter(buffer);
  const target = new Uint8Array(1024);
  const filled = { length: 0, bytes: () => target.subarray(0, filled.length) };
  return caseOf(JSON.stringify(value), {
    [SLUICE](emit) {
      buffer.reset();
      json.reset();
      json.value(value).end();
      emit(buffer);
    },
    [WHOLE](emit) {
      filled.length = encoder.encodeInto(JSON.stringify(value), target).written;
      emit(filled);
    },
  });
}

function tokensCase(): Case {
  const records = parsed(times(5000, smallRecord));
  const buffer = new ByteBuffer();
  const pack = new JsonEncoder(new Writer());
  const withKeys = (keys: (string | EncodedText)[]): Side => (emit) => {
    const [id, name, email, active, score] = keys as [string, string, string, string, string];
    buffer.reset();
    const json = new JsonWriter(buffer).beginArray();
    for (const record of records) {
      json.beginObject().key(id).number(record.id).key(name).string(record.name)
        .key(email).string(record.email).key(active).boolean(record.active)
        .key(score).number(record.score).endObject();
    }
    json.endArray().end();
    emit(buffer);
  };
  const packKey = (key: string, isFirst = false): JsonEncoder => {
    if (!isFirst) pack.writeObjSeparator();
    pack.writeStr(key);
    pack.writeObjKeySeparator();
    return pack;
  };
  const keys = Object.keys(records[0]!);
  return caseOf(JSON.stringify(records), {
    [SLUICE]: withKeys(keys),
    "Sluice, EncodedText keys": withKeys(keys.map((key) => EncodedText.encode(key))),
    [JSON_PACK[0]]: (emit) => emit(pack.encode(records)),
    [JSON_PACK[1]](emit) {
      pack.writer.reset();
      pack.writeStartArr();
      for (const record of records) {
        if (record !== records[0]) pack.writeArrSeparator();
        pack.writeStartObj();
        packKey("id", true).writeNumber(record.id);
        packKey("name").writeStr(record.name);
        packKey("email").writeStr(record.email);
        packKey("active").writeBoolean(record.active);
        packKey("score").writeNumber(record.score);
        pack.writeEndObj();
      }
      pack.writeEndArr();
      emit(pack.writer.flush());
    },
    [WHOLE]: (emit) => emit(encoder.encode(JSON.stringify(records))),
  });
}

const OPEN = encoder.encode('{"data":"');
const CLOSE = encoder.encode('"}');

/** Writes `{"data":…}` from `parts` into a pipe that is drained. */
function segmented(kind: "Bytes" | "String", parts: (string | Uint8Array)[]): Side {
  return async (emit) => {
    const { reader, writer } = new Pipe();
    const drained = drainPipe(reader, emit);
    const json = new JsonWriter(writer).beginObject().key("data")
      [`begin${kind}`]();
    for (const part of parts) {
      if (json.segment(part).needsFlush) await json.flush();
    }
    await json[`end${kind}`]().endObject().close();
    await drained;
  };
}

function base64Case(isStreamed: boolean): Case {
  const data = noise(LARGE);
  const chunks = split(data, BINARY_CHUNK_SIZE);
  const json = `{"data":"${Buffer.from(data.buffer).toString("base64")}"}`;
  const encoded = isStreamed ? split(encoder.encode(json)) : [];
  const target = new Uint8Array(CHUNK_SIZE);
  const sides: Case["sides"] = isStreamed
    ? {
      [SLUICE]: (emit) =>
        stringifyStream({ data: asBase64(streamOf(chunks)) }).pipeTo(sinkOf(emit)),
      [STREAM_COPY]: (emit) => copyStream(streamOf(encoded)).pipeTo(sinkOf(emit)),
    }
    : { [SLUICE]: segmented("Bytes", chunks) };
  sides[CODEC_LOOP] = (emit) => {
    emit(OPEN);
    for (const chunk of chunks) {
      emit(target.subarray(0, encodeBase64Into(chunk, target)));
    }
    emit(CLOSE);
  };
  sides[WHOLE] = (emit) => emit(encoder.encode(JSON.stringify({ data: toBase64(data) })));
  return { ...caseOf(json, sides), bytes: LARGE };
}

function textCase(makePart: (random: () => number) => string): Case {
  const random = seeded(11);
  const distinct = times(16, () => encoder.encode(makePart(random)));
  const texts = distinct.map((bytes) => decoder.decode(bytes));
  const parts = times(Math.round(LARGE / distinct[0]!.length), (i) => texts[i % 16]!);
  const data = parts.join("");
  const target = new Uint8Array(4 * CHUNK_SIZE);
  return caseOf(JSON.stringify({ data }), {
    [SLUICE]: segmented("String", parts),
    [CHUNKED](emit) {
      emit(OPEN);
      for (const part of parts) {
        emit(target.subarray(1, encoder.encodeInto(JSON.stringify(part), target).written - 1));
      }
      emit(CLOSE);
    },
    [WHOLE]: (emit) => emit(encoder.encode(JSON.stringify({ data }))),
  });
}

const asciiPart = (random: () => number): string => prose(16000, random).slice(0, CHUNK_SIZE);
const cjkPart = (random: () => number): string =>
  times(
    21845,
    () => random() < 0.02 ? "\n" : String.fromCharCode(0x4e00 + random() * 6000),
  ).join("");

const DOCUMENT = {
  method: "`stringifyStream`, read to its end. json-ext's `stringifyChunked` generator and " +
    "json-stream-stringify's `data` events give 16 KiB strings, and `TextEncoder` encodes them and " +
    "`JSON.stringify`'s.",
  peers: PEERS,
  whole: WHOLE,
};

const TEXT = {
  method: "`segment` with strings of 64 KiB, into a pipe that is drained. The chunked side calls " +
    "`JSON.stringify` and `encodeInto` on each, into a reused buffer.",
  peers: [],
  whole: WHOLE,
  targets: [{ against: [CHUNKED], atLeast: 1.5 }],
};

export const rows: SpeedRow[] = [
  {
    id: "write/corpus",
    title: "Write the corpus",
    ...DOCUMENT,
    targets: [
      { against: PEERS, label: "peers", atLeast: 1.5 },
      { against: PEERS, label: "peers", atLeast: 2 },
      { against: PEERS, label: "peers", atLeast: 1, onEach: true },
      { against: [WHOLE], atLeast: 0.8 },
      { against: [WHOLE], atLeast: 1 },
    ],
    cases: casesOf(CORPUS, documentCase),
  },
  {
    id: "write/rows",
    title: "Write a million rows from an async generator",
    method: "`stringifyStream`. The peer takes the generator through `Readable.from`, and the " +
      "whole-buffer side gathers it first.",
    peers: [STRINGIFY],
    whole: WHOLE,
    targets: [{ against: [STRINGIFY], atLeast: 2 }],
    cases: { rows: rowsCase },
  },
  {
    id: "write/tokens",
    title: "Write small records, token by token",
    method: "`JsonWriter` into a reused `ByteBuffer`. json-pack's reused `JsonEncoder` runs both " +
      "through `encode` and token by token.",
    peers: [...JSON_PACK],
    whole: WHOLE,
    targets: [{ against: [...JSON_PACK], label: "json-pack", atLeast: 1 }],
    cases: { records: tokensCase },
  },
  {
    id: "write/200-bytes",
    title: "Write a 200-byte object into a reused buffer",
    method: "`value` on a reused `JsonWriter` and `ByteBuffer`, beside `JSON.stringify` with " +
      "`encodeInto`.",
    peers: [],
    whole: WHOLE,
    targets: [{ against: [WHOLE], atLeast: 0.7 }],
    cases: { object: smallObjectCase },
  },
  {
    id: "write/1kb",
    title: "Write 1 kB once, with set-up",
    ...DOCUMENT,
    method: "As for the corpus, and also with a new `JsonWriter` and `ByteBuffer` each time.",
    targets: [{ against: PEERS, label: "peers", atLeast: 1 }],
    cases: casesOf({ document: kilobyteDocument }, kilobyteCase),
  },
  {
    id: "write/base64-pipe",
    title: "Write 64 MB as base64 into a pipe",
    method: "`segment` with 48 KiB chunks, into a pipe that is drained. The bare loop calls " +
      "`toBase64` and `encodeInto` (on Node, `Buffer`'s calls) on each, into a reused buffer.",
    peers: [],
    whole: WHOLE,
    targets: [{ against: [WHOLE], atLeast: 10 }, { against: [CODEC_LOOP], atLeast: 0.7 }],
    cases: { field: () => base64Case(false) },
  },
  {
    id: "write/base64-stream",
    title: "Write 64 MB as base64 through web streams",
    method: "A `ReadableStream` goes through `asBase64` and `stringifyStream` to a " +
      "`WritableStream`. The stream copy moves the encoded bytes between the same ends, and copies " +
      "each chunk once.",
    peers: [],
    whole: WHOLE,
    targets: [{
      against: [STREAM_COPY],
      atLeast: 0.7,
      or: { against: [CODEC_LOOP], atLeast: 0.8 },
    }],
    cases: { field: () => base64Case(true) },
  },
  {
    id: "write/text-ascii",
    title: "Write 64 MB of ASCII with escapes, in segments",
    ...TEXT,
    cases: { text: () => textCase(asciiPart) },
  },
  {
    id: "write/text-cjk",
    title: "Write 64 MB of CJK, in segments",
    ...TEXT,
    cases: { text: () => textCase(cjkPart) },
  },
  ...Object.entries(SHAPES).map(([name, { title, make }]) => ({
    id: `write/shape-${name}`,
    title: `Write ${title}`,
    ...DOCUMENT,
    targets: [],
    cases: casesOf({ [name]: make }, documentCase),
  })),
];
