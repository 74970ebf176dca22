/** Writing one huge field, of base64 or of text. */
import { Buffer } from "node:buffer";
import { asBase64, JsonWriter, Pipe, stringifyStream } from "../../mod.ts";
import {
  BINARY_CHUNK_SIZE,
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
  writingCase,
} from "../inputs/bytes.ts";
import { prose, times } from "../inputs/generated.ts";
import { type Case, type Side, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.stringify";
const CODEC_LOOP = "a bare native loop";
const STREAM_COPY = "a stream copy";
const BARE_STREAM = "a bare byte stream";
const CHUNKED = "JSON.stringify in chunks";

/** A whole-buffer call on so few bytes can reuse its heap. On `HUGE` it must take new pages. */
const SMALL = 1_000_000;
const LARGE = 16_000_000;
const HUGE = 64_000_000;

const OPEN = encoder.encode('{"data":"');
const CLOSE = encoder.encode('"}');

/** Writes `{"data":…}` from `parts` into a pipe that is drained. */
function segmented(
  kind: "Bytes" | "String",
  parts: (string | Uint8Array)[],
): Side {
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

function base64Case(size: number, isStreamed: boolean): Case {
  const data = noise(size);
  const chunks = split(data, BINARY_CHUNK_SIZE);
  const json = `{"data":"${Buffer.from(data.buffer).toString("base64")}"}`;
  const encoded = isStreamed ? split(encoder.encode(json)) : [];
  const target = new Uint8Array(CHUNK_SIZE);
  const sides: Case["sides"] = isStreamed
    ? {
      [SLUICE]: (emit) =>
        stringifyStream({ data: asBase64(streamOf(chunks)) }).pipeTo(
          sinkOf(emit),
        ),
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
  if (!isStreamed) {
    sides[WHOLE] = (emit) => emit(encoder.encode(JSON.stringify({ data: toBase64(data) })));
  }
  return { ...writingCase(json, sides), bytes: size };
}

/** The least that streams a field: each block from `next` is encoded as one chunk, with no carry. */
function bareStream(
  next: () => { value?: Uint8Array } | Promise<{ value?: Uint8Array }>,
): ReadableStream<Uint8Array> {
  const send = (stream: ReadableByteStreamController, block: Uint8Array | undefined): void => {
    stream.enqueue(block ? encoder.encode(toBase64(block)) : CLOSE.slice());
    if (!block) stream.close();
  };
  return new ReadableStream({
    type: "bytes",
    start: (stream) => stream.enqueue(OPEN.slice()),
    pull(stream) {
      const step = next();
      if (step instanceof Promise) return step.then(({ value }) => send(stream, value));
      send(stream, step.value);
    },
  });
}

function besideBareStream(from: "memory" | "source"): Case {
  const data = noise(LARGE);
  const blocks = split(data, BINARY_CHUNK_SIZE);
  const json = `{"data":"${Buffer.from(data.buffer).toString("base64")}"}`;
  const sides: Case["sides"] = {
    [SLUICE](emit) {
      const source = from === "memory" ? data : streamOf(blocks);
      return drainStream(stringifyStream({ data: asBase64(source) }), emit);
    },
    [BARE_STREAM](emit) {
      if (from === "memory") {
        const iterator = blocks.values();
        return drainStream(bareStream(() => iterator.next()), emit);
      }
      const reader = streamOf(blocks).getReader();
      return drainStream(bareStream(() => reader.read()), emit);
    },
  };
  return { ...writingCase(json, sides), bytes: LARGE };
}

function bareStreamRow(from: "memory" | "source", title: string, input: string): SpeedRow {
  return {
    id: `write/base64-from-${from}`,
    title,
    method: `\`stringifyStream\` writes 16 MB from ${input}, and a default reader drains it. The ` +
      "bare stream calls `toBase64` (on Node, `Buffer`'s call) and `encode` on each block of 48 " +
      "KiB. It carries no bytes between blocks, and never yields to the event loop.",
    comparisons: [{ against: [BARE_STREAM], atLeast: 0.9 }],
    cases: { field: () => besideBareStream(from) },
  };
}

function textCase(makePart: (random: () => number) => string): Case {
  const random = seeded(11);
  const distinct = times(16, () => encoder.encode(makePart(random)));
  const texts = distinct.map((bytes) => decoder.decode(bytes));
  const parts = times(
    Math.round(LARGE / distinct[0]!.length),
    (i) => texts[i % 16]!,
  );
  const data = parts.join("");
  const target = new Uint8Array(4 * CHUNK_SIZE);
  return writingCase(JSON.stringify({ data }), {
    [SLUICE]: segmented("String", parts),
    [CHUNKED](emit) {
      emit(OPEN);
      for (const part of parts) {
        emit(
          target.subarray(
            1,
            encoder.encodeInto(JSON.stringify(part), target).written - 1,
          ),
        );
      }
      emit(CLOSE);
    },
  });
}

const asciiPart = (random: () => number): string => prose(16000, random).slice(0, CHUNK_SIZE);
const cjkPart = (random: () => number): string =>
  times(
    21845,
    () => random() < 0.02 ? "\n" : String.fromCharCode(0x4e00 + random() * 6000),
  ).join("");

const BASE64 = "`segment` with 48 KiB chunks, into a pipe that is drained. The bare loop calls " +
  "`toBase64` and `encodeInto` (on Node, `Buffer`'s calls) on each, into a reused buffer. The " +
  "whole-buffer side calls `toBase64`, `JSON.stringify` and `encode` once.";
const TEXT = "`segment` with 16 MB in strings of 64 KiB, into a pipe that is drained. The other " +
  "side calls `JSON.stringify` and `encodeInto` on each, into a reused buffer.";
const TEXTS = {
  "ASCII with escapes": () => textCase(asciiPart),
  CJK: () => textCase(cjkPart),
};

export const rows: SpeedRow[] = [
  {
    id: "write/base64-warm",
    title: "Write a base64 field of 1 MB, on a warm heap",
    method: BASE64,
    comparisons: [{ against: [WHOLE] }, { against: [CODEC_LOOP] }],
    cases: { field: () => base64Case(SMALL, false) },
  },
  {
    id: "write/base64-huge",
    title: "Write a base64 field of 64 MB",
    method: BASE64,
    comparisons: [{ against: [CODEC_LOOP], atLeast: 0.9 }, {
      against: [WHOLE],
    }],
    cases: { field: () => base64Case(HUGE, false) },
  },
  {
    id: "write/base64-stream",
    title: "Write a base64 field through web streams",
    method: "A `ReadableStream` of 16 MB goes through `asBase64` and `stringifyStream` to a " +
      "`WritableStream`. The stream copy moves the encoded bytes between the same ends, and copies " +
      "each chunk once.",
    comparisons: [{ against: [STREAM_COPY], atLeast: 0.7 }, {
      against: [CODEC_LOOP],
    }],
    cases: { field: () => base64Case(LARGE, true) },
  },
  bareStreamRow("memory", "Stream a base64 field from memory", "one `Uint8Array`"),
  bareStreamRow("source", "Stream a base64 field from a source", "a stream of 48 KiB chunks"),
  {
    id: "write/text",
    title: "Write a text field",
    method: TEXT,
    comparisons: [{ against: [CHUNKED], atLeast: 1.5 }],
    cases: TEXTS,
  },
  {
    id: "write/portable-text",
    title: "Write a text field with no WebAssembly",
    method: TEXT,
    isPortable: true,
    comparisons: [{ against: [CHUNKED] }],
    cases: TEXTS,
  },
];
