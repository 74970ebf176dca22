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
const STREAM_COPY = "a stream copy";

function base64Case(size: number, isStreamed: boolean): Case {
  const data = noise(size);
  const bytes = encoder.encode(
    `{"data":"${Buffer.from(data.buffer).toString("base64")}"}`,
  );
  const chunks = split(bytes);
  const groups = split(bytes.subarray(9, -2));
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
    sides[WHOLE] = (emit) => {
      const text = JSON.parse(decoder.decode(bytes)).data;
      const { fromBase64 } = Uint8Array as {
        fromBase64?(text: string): Uint8Array;
      };
      emit(
        fromBase64 ? fromBase64.call(Uint8Array, text) : Buffer.from(text, "base64"),
      );
    };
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
  "reused buffer, and reads no JSON. The whole-buffer side decodes what `JSON.parse` gives.";
const comparisons = [{ against: [WHOLE] }, { against: [CODEC_LOOP] }];

export const rows: SpeedRow[] = [
  {
    id: "read/base64-warm",
    title: "Read a base64 field of 1 MB, on a warm heap",
    method,
    comparisons,
    cases: { field: () => base64Case(1e6, false) },
  },
  {
    id: "read/base64-huge",
    title: "Read a base64 field of 64 MB",
    method,
    comparisons,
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
