/** Reading one huge base64 field. */
import { Buffer } from "node:buffer";
import { type JsonReader, parseValue } from "../../mod.ts";
import {
  BINARY_CHUNK_SIZE,
  checkBytes,
  copyStream,
  decodeBase64Into,
  decoder,
  drainStream,
  encoder,
  noise,
  sinkOf,
  split,
  streamOf,
} from "../inputs/bytes.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.parse";
const CODEC_LOOP = "a bare native loop";
const BARE_STREAM = "a bare byte stream";
const STREAM_COPY = "a stream copy";

const { fromBase64 } = Uint8Array as { fromBase64?(text: string): Uint8Array<ArrayBuffer> };

/** The runtime's own decoder, into a new array. */
function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  return fromBase64 ? fromBase64.call(Uint8Array, text) : Buffer.from(text, "base64");
}

/** The least that streams base64: it decodes each of `groups` as it is pulled, and reads no JSON. */
function bareStream(groups: Uint8Array[]): ReadableStream<Uint8Array> {
  let next = 0;
  return new ReadableStream({
    type: "bytes",
    pull(controller) {
      if (next === groups.length) controller.close();
      else controller.enqueue(decodeBase64(decoder.decode(groups[next++])));
    },
  });
}

function base64Case(size: number, isStreamed: boolean): Case {
  const data = noise(size);
  const bytes = encoder.encode(
    `{"data":"${Buffer.from(data.buffer).toString("base64")}"}`,
  );
  // Each chunk is its own allocation, as a file or a socket gives them. Alignment affects copying.
  const chunks = split(bytes).map((chunk) => chunk.slice());
  const groups = split(bytes.subarray(9, -2)).map((chunk) => chunk.slice());
  const target = new Uint8Array(BINARY_CHUNK_SIZE);
  const sides: Case["sides"] = {
    async [SLUICE](emit) {
      const save = (reader: JsonReader): Promise<void> =>
        isStreamed
          ? reader.readBytes().pipeTo(sinkOf(emit))
          : drainStream(reader.readBytes(), emit);
      await parseValue(isStreamed ? streamOf(chunks) : chunks, {
        converters: { "$.data": save },
      });
    },
    [CODEC_LOOP](emit) {
      for (const text of groups) {
        emit(target.subarray(0, decodeBase64Into(text, target)));
      }
    },
  };
  if (isStreamed) {
    sides[STREAM_COPY] = (emit) => copyStream(streamOf(chunks)).pipeTo(sinkOf(emit));
  } else {
    sides[WHOLE] = (emit) => emit(decodeBase64(JSON.parse(decoder.decode(bytes)).data));
    sides[BARE_STREAM] = (emit) => drainStream(bareStream(groups), emit);
  }
  return {
    bytes: data.length,
    sides,
    check: (outputs, side) => checkBytes(outputs, side === STREAM_COPY ? bytes : data),
  };
}

const method =
  "`parseValue` over an array of 64 KiB chunks, with a converter that reads `readBytes`. The bare " +
  "loop calls `TextDecoder` and `setFromBase64` (on Node, `Buffer`'s calls) on each chunk, into a " +
  "reused buffer, and reads no JSON. The bare byte stream hands on what `fromBase64` gives for " +
  "each chunk. The whole-buffer side decodes what `JSON.parse` gives.";
const comparisons = [{ against: [WHOLE] }, { against: [CODEC_LOOP] }];

export const rows: SpeedRow[] = [
  {
    id: "read/base64-warm",
    title: "Read a base64 field of 1 MB, on a warm heap",
    method,
    comparisons: [{ against: [BARE_STREAM] }, ...comparisons],
    cases: { field: () => base64Case(1e6, false) },
  },
  {
    id: "read/base64-huge",
    title: "Read a base64 field of 64 MB",
    method,
    comparisons: [
      { against: [BARE_STREAM], atLeast: 0.9, atLeastOn: { bun: 1.2 } },
      ...comparisons,
    ],
    cases: { field: () => base64Case(64e6, false) },
  },
  {
    id: "read/base64-stream",
    title: "Read a base64 field through web streams",
    method: "16 MB from a `ReadableStream` to a `WritableStream`. The stream copy moves the " +
      "encoded bytes between the same ends, and copies each chunk once.",
    comparisons: [{ against: [STREAM_COPY], atLeast: 0.7 }, {
      against: [CODEC_LOOP],
    }],
    cases: { field: () => base64Case(16e6, true) },
  },
  {
    id: "read/portable-base64",
    title: "Read a base64 field of 1 MB with no WebAssembly",
    method,
    isPortable: true,
    comparisons,
    cases: { field: () => base64Case(1e6, false) },
  },
];
