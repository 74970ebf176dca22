/** Writing JSON. Every side gives UTF-8 bytes. */
import { Readable } from "node:stream";
import { ByteBuffer, EncodedText, JsonWriter, stringifyStream } from "../../mod.ts";
import { optionalPeer } from "../harness/optional_peer.ts";
import { drainStream, encoder, writingCase } from "../inputs/bytes.ts";
import {
  casesOf,
  CORPUS,
  type Document,
  EXTREMES,
  kilobyteDocument,
  OTHERS,
  tinyItems,
} from "../inputs/documents.ts";
import { parsed, type SmallRecord, smallRecord, times } from "../inputs/generated.ts";
import { type Case, type Emit, type Side, SLUICE, type SpeedRow } from "../row.ts";

const jsonExt = await optionalPeer(import("@discoveryjs/json-ext"));
const streamStringifier = await optionalPeer(import("json-stream-stringify"));
const jsonPack = await optionalPeer(Promise.all([
  import("@jsonjoy.com/json-pack/lib/json/JsonEncoder.js"),
  import("@jsonjoy.com/buffers/lib/Writer.js"),
]));

const WHOLE = "JSON.stringify";
const JSON_EXT = "json-ext";
const STRINGIFY = "json-stream-stringify";
const PEERS = [JSON_EXT, STRINGIFY];
const JSON_PACK = ["json-pack", "json-pack tokens"] as const;

/** json-stream-stringify's side, if it is installed. `open` gives the value to write. */
function streamStringifySide(open: () => unknown, indent?: number): Case["sides"] {
  if (!streamStringifier) return {};
  const side: Side = (emit) =>
    new Promise((resolve, reject) => {
      new streamStringifier.JsonStreamStringify(open(), undefined, indent, false, 16384)
        .on("data", (text: string) => emit(encoder.encode(text)))
        .on("end", resolve)
        .on("error", reject);
    });
  return { [STRINGIFY]: side };
}

function documentCase(
  { value, indent }: Document,
  more: Case["sides"] = {},
): Case {
  return writingCase(JSON.stringify(value, null, indent), {
    [SLUICE]: (emit) => drainStream(stringifyStream(value, { indent }), emit),
    ...more,
    ...jsonExt && {
      [JSON_EXT](emit: Emit) {
        for (const text of jsonExt.stringifyChunked(value, { space: indent })) {
          emit(encoder.encode(text));
        }
      },
    },
    ...streamStringifySide(() => value, indent),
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
    for (let i = 0; i < 200_000; i++) yield records[i % 1000];
  }
  return writingCase(JSON.stringify(times(200_000, (i) => records[i % 1000])), {
    [SLUICE]: (emit) => drainStream(stringifyStream(rows()), emit),
    ...streamStringifySide(() => Readable.from(rows())),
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
  return writingCase(JSON.stringify(value), {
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

/** json-pack's sides, if it is installed: whole values, and token by token. */
function jsonPackSides(records: SmallRecord[]): Case["sides"] {
  if (!jsonPack) return {};
  const [{ JsonEncoder }, { Writer }] = jsonPack;
  const pack = new JsonEncoder(new Writer());
  const packKey = (key: string, isFirst = false): typeof pack => {
    if (!isFirst) pack.writeObjSeparator();
    pack.writeStr(key);
    pack.writeObjKeySeparator();
    return pack;
  };
  return {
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
  };
}

function tokensCase(): Case {
  const records = parsed(times(5000, smallRecord));
  const buffer = new ByteBuffer();
  const withKeys = (keys: (string | EncodedText)[]): Side => (emit) => {
    const [id, name, email, active, score] = keys as [
      string,
      string,
      string,
      string,
      string,
    ];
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
  const keys = Object.keys(records[0]!);
  return writingCase(JSON.stringify(records), {
    [SLUICE]: withKeys(keys),
    "Sluice, EncodedText keys": withKeys(
      keys.map((key) => EncodedText.encode(key)),
    ),
    ...jsonPackSides(records),
    [WHOLE]: (emit) => emit(encoder.encode(JSON.stringify(records))),
  });
}

const DOCUMENT =
  "`stringifyStream`, read to its end. json-ext's `stringifyChunked` generator and " +
  "json-stream-stringify's `data` events give 16 KiB strings, and `TextEncoder` encodes them and " +
  "`JSON.stringify`'s.";
const FASTEST_PEER = { against: PEERS, label: "the fastest streaming peer" };
const TARGETS = [{ against: [WHOLE], atLeast: 1 }, {
  ...FASTEST_PEER,
  atLeast: 2,
}];

export const rows: SpeedRow[] = [
  {
    id: "write/corpus",
    title: "Write documents, corpus",
    method: DOCUMENT,
    comparisons: TARGETS,
    cases: casesOf(CORPUS, documentCase),
  },
  {
    id: "write/others",
    title: "Write other documents",
    method: DOCUMENT,
    comparisons: TARGETS,
    cases: casesOf(OTHERS, documentCase),
  },
  {
    id: "write/extremes",
    title: "Write extreme shapes",
    method: DOCUMENT,
    comparisons: [{ against: [WHOLE] }, FASTEST_PEER],
    cases: casesOf({ ...EXTREMES, "tiny items": tinyItems }, documentCase),
  },
  {
    id: "write/rows",
    title: "Write 200,000 rows from an async generator",
    method: "`stringifyStream`. The peer takes the generator through `Readable.from`, and the " +
      "whole-buffer side gathers it first.",
    comparisons: [{ against: [STRINGIFY], atLeast: 2 }, { against: [WHOLE] }],
    cases: { rows: rowsCase },
  },
  {
    id: "write/tokens",
    title: "Write small records, token by token",
    method: "`JsonWriter` into a reused `ByteBuffer`. json-pack's reused `JsonEncoder` runs both " +
      "through `encode` and token by token.",
    comparisons: [{ against: [...JSON_PACK], label: "json-pack", atLeast: 1 }, {
      against: [WHOLE],
    }],
    cases: { records: tokensCase },
  },
  {
    id: "write/200-bytes",
    title: "Write a 200-byte object into a reused buffer",
    method: "`value` on a reused `JsonWriter` and `ByteBuffer`, beside `JSON.stringify` with " +
      "`encodeInto`.",
    comparisons: [{ against: [WHOLE], atLeast: 0.7 }],
    cases: { object: smallObjectCase },
  },
  {
    id: "write/1kb",
    title: "Write 1 kB once, with set-up",
    method: "As for documents, and also with a new `JsonWriter` and `ByteBuffer` each time.",
    comparisons: [{ ...FASTEST_PEER, atLeast: 1 }, { against: [WHOLE] }],
    cases: casesOf({ document: kilobyteDocument }, kilobyteCase),
  },
];
