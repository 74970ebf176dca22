/** Bytes through the pipe. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { Pipe, type PipeWriter } from "../../mod.ts";
import {
  asBuffer,
  checkBytes,
  CHUNK_SIZE,
  drainPipe,
  drainStream,
  noise,
  split,
} from "../inputs/bytes.ts";
import { times } from "../inputs/generated.ts";
import { type Case, type Side, SLUICE, type SpeedRow } from "../row.ts";

const TRANSFORM = "TransformStream";
const PASS_THROUGH = "PassThrough";
const COPY = "a buffer copy";

function piped(produce: (writer: PipeWriter) => Promise<void>): Side {
  return async (emit) => {
    const { reader, writer } = new Pipe();
    const drained = drainPipe(reader, emit);
    await produce(writer);
    await writer.close();
    await drained;
  };
}

/** Sends `count` messages of `size` bytes, which repeat after `distinct` of them. */
function messagesCase(size: number, count: number, distinct: number): Case {
  const pool = split(noise(size * distinct), size);
  const messages = times(count, (i) => pool[i % distinct]!);
  const buffers = messages.map(asBuffer);
  const target = new Uint8Array(size);
  const sides: Case["sides"] = {
    [SLUICE]: piped(async (writer) => {
      for (const message of messages) await writer.write(message);
    }),
    "Sluice, getBuffer": piped(async (writer) => {
      for (const message of messages) {
        writer.getBuffer(size).set(message);
        writer.advance(size);
        if (writer.needsFlush) await writer.flush();
      }
    }),
    async [TRANSFORM](emit) {
      const strategy = { highWaterMark: Math.max(1, CHUNK_SIZE / size) };
      const { readable, writable } = new TransformStream(
        {},
        strategy,
        strategy,
      );
      const drained = drainStream(readable, emit);
      const writer = writable.getWriter();
      for (const message of messages) {
        if (writer.desiredSize! <= 0) await writer.ready;
        writer.write(message);
      }
      await writer.close();
      await drained;
    },
    async [PASS_THROUGH](emit) {
      const stream = new PassThrough({ highWaterMark: CHUNK_SIZE }).on(
        "data",
        emit,
      );
      const drained = once(stream, "end");
      for (const buffer of buffers) {
        if (!stream.write(buffer)) await once(stream, "drain");
      }
      stream.end();
      await drained;
    },
    [COPY](emit) {
      for (const message of messages) {
        target.set(message);
        emit(target);
      }
    },
  };
  return {
    bytes: size * count,
    sides,
    check: (outputs) => checkBytes(outputs, Buffer.concat(messages)),
  };
}

const method =
  "`await write` on one end, `read` and `advance` on the other; and also `getBuffer` with " +
  "`needsFlush`. The peers buffer 64 KiB, wait only when full, and pass each chunk on with no " +
  "copy; `PassThrough` is read by `data` events. The buffer copy is one `set` a message.";

export const rows: SpeedRow[] = [
  {
    id: "pipe/64-bytes",
    title: "64-byte writes through the pipe",
    method,
    comparisons: [{ against: [PASS_THROUGH], atLeast: 1 }, {
      against: [TRANSFORM],
    }],
    cases: { messages: () => messagesCase(64, 20_000, 20_000) },
  },
  {
    id: "pipe/64-kib",
    title: "64 KiB writes through the pipe",
    method,
    comparisons: [{ against: [COPY], atLeast: 0.4 }, {
      against: [PASS_THROUGH],
    }],
    cases: { messages: () => messagesCase(CHUNK_SIZE, 512, 4) },
  },
];
