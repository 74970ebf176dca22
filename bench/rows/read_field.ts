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
} from "../bytes.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.parse";
const CODEC_LOOP = "bare codec loop";
const STREAM_COPY = "stream copy";

function base64Case(isStreamed: boolean): Case {
  const data = noise(64_000_000);
  const bytes = encoder.encode(`{"data":"${Buffer.from(data.buffer).toString("base64")}"}`);
  const chunks = split(bytes);
  const groups = split(bytes.subarray(9, -2));
  const target = new Uint8Array(BINARY_CHUNK_SIZE);
  const sides: Case["sides"] = {
    async [SLUICE](emit) {
      const save = (reader: JsonReader): Promise<void> =>
        isStreamed
          ? reader.readBytes().pipeTo(sinkOf(emit))
          : drainStream(reader.readBytes(), emit);
      await parseValue(isStreamed ? streamOf(chunks) : chunks, { converters: { "$.data": save } });
    },
    [CODEC_LOOP](emit) {
      for (const text of groups) {
        emit(target.subarray(0, decodeBase64Into(text, target)));
      }
    },
    [WHOLE](emit) {
      const text = JSON.parse(decoder.decode(bytes)).data;
      const { fromBase64 } = Uint8Array as {
        fromBase64?(text: string): Uint8Array;
      };
      emit(
        fromBase64 ? fromBase64.call(Uint8Array, text) : Buffer.from(text, "base64"),
      );
    },
  };
  if (isStreamed) {
    sides[STREAM_COPY] = (emit) => copyStream(streamOf(chunks)).pipeTo(sinkOf(emit));
  }
  return {
    bytes: data.length,
    sides,
    check: (outputs, side) => checkBytes(outputs, side === STREAM_COPY ? bytes : data),
  };
}

export const fieldRows: SpeedRow[] = [
  {
    id: "read/base64-field",
    title: "Read a 64 MB base64 field to bytes",
    method:
      "`parseValue` over an array of 64 KiB chunks, with a converter that reads `readBytes`. " +
      "The bare loop calls `TextDecoder` and `setFromBase64` (on Node, `Buffer`'s calls) on each " +
      "chunk, into a reused buffer.",
    peers: [],
    whole: WHOLE,
    targets: [{ against: [WHOLE], atLeast: 5 }],
    cases: { field: () => base64Case(false) },
  },
  {
    id: "read/base64-stream",
    title: "Read 64 MB of base64 through web streams",
    method: "The same from a `ReadableStream` to a `WritableStream`. The stream copy moves the " +
      "encoded bytes between the same ends, and copies each chunk once.",
    peers: [],
    whole: WHOLE,
    targets: [{
      against: [STREAM_COPY],
      atLeast: 0.7,
      or: { against: [CODEC_LOOP], atLeast: 0.8 },
    }],
    cases: { field: () => base64Case(true) },
  },
];
