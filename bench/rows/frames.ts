/** Length-prefixed frames, with the varint prefix that both peers use. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import type { Transform } from "node:stream";
import { decode, encode } from "it-length-prefixed";
import { FrameReader, FrameWriter } from "../../mod.ts";
import { arriving, asBuffer, checkBytes, noise, sinkOf, split } from "../inputs/bytes.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const IT = "it-length-prefixed";
const IT_SINGLE = "it-length-prefixed single";
const IT_MEMORY = "it-length-prefixed in memory";
const STREAM = "length-prefixed-stream";

// It reads an environment variable as it loads, which `deno bench` allows only with permission.
const streamPeer: { decode(): Transform } | undefined = await import(
  "length-prefixed-stream"
).then(
  (module) => module.default,
  (error) => {
    if (error.name !== "NotCapable") throw error;
    console.warn(`${STREAM} is left out: it needs --allow-env.`);
    return undefined;
  },
);

function framesOf(size: number): { bodies: Uint8Array[]; wire: Uint8Array } {
  const bodies = split(noise(size * (size < 128 ? 10_000 : 2000)), size);
  const prefix = size < 128 ? Uint8Array.of(size) : Uint8Array.of(size & 127 | 128, size >> 7);
  return {
    bodies,
    wire: new Uint8Array(
      Buffer.concat(bodies.flatMap((body) => [prefix, body])),
    ),
  };
}

function writeCase(size: number): Case {
  const { bodies, wire } = framesOf(size);
  return {
    bytes: wire.length,
    sides: {
      async [SLUICE](emit) {
        const frames = new FrameWriter(sinkOf(emit), { prefix: "varint" });
        for (const body of bodies) await frames.write(body);
        await frames.close();
      },
      async [IT](emit) {
        const writer = sinkOf(emit).getWriter();
        for (const chunk of encode(bodies)) await writer.write(chunk);
        await writer.close();
      },
      async [IT_SINGLE](emit) {
        const writer = sinkOf(emit).getWriter();
        for (const body of bodies) {
          await writer.write(encode.single(body).subarray());
        }
        await writer.close();
      },
      [IT_MEMORY](emit) {
        for (const chunk of encode(bodies)) emit(chunk);
      },
    },
    check: (outputs) => checkBytes(outputs, wire),
  };
}

function readCase(size: number, isPolled: boolean): Case {
  const { bodies, wire } = framesOf(size);
  const chunks = split(wire);
  const buffers = chunks.map(asBuffer);
  const sides: Case["sides"] = isPolled
    ? {
      async [SLUICE](emit) {
        const frames = new FrameReader(arriving(chunks), { prefix: "varint" });
        for (let body; (body = frames.tryRead() ?? await frames.read());) {
          emit(body);
        }
      },
    }
    : {
      async [SLUICE](emit) {
        const frames = new FrameReader(arriving(chunks), { prefix: "varint" });
        for (let body; (body = await frames.read());) emit(body);
      },
      async "Sluice, for await"(emit) {
        for await (
          const body of new FrameReader(arriving(chunks), { prefix: "varint" })
        ) emit(body);
      },
      async [IT](emit) {
        for await (const body of decode(arriving(chunks))) {
          emit(body.subarray());
        }
      },
      [IT_MEMORY](emit) {
        for (const body of decode(chunks)) emit(body.subarray());
      },
    };
  if (isPolled && streamPeer) {
    sides[STREAM] = async (emit) => {
      const frames = streamPeer.decode().on("data", emit);
      const ended = once(frames, "end");
      for await (const buffer of arriving(buffers)) frames.write(buffer);
      frames.end();
      await ended;
    };
  }
  return {
    bytes: wire.length,
    sides,
    check(outputs) {
      if (outputs.length !== bodies.length) {
        throw new Error(`Got ${outputs.length} frames`);
      }
      checkBytes(outputs, Buffer.concat(bodies));
    },
  };
}

export const rows: SpeedRow[] = ([[64, "64-byte"], [4096, "4 KiB"]] as const)
  .flatMap(([size, name]): SpeedRow[] => [
    {
      id: `frames/write-${size}`,
      title: `Write ${name} frames`,
      method:
        "Each side awaits its writes to a `WritableStream`. The peer runs both as a generator " +
        "and through `encode.single`. In memory, its generator has no sink and copies nothing.",
      comparisons: [{ against: [IT, IT_SINGLE], label: IT, atLeast: 2 }],
      cases: { frames: () => writeCase(size) },
    },
    {
      id: `frames/read-${size}`,
      title: `Read ${name} frames`,
      method:
        "`await read`, and also `for await`, which copies. Chunks of 64 KiB come from an async " +
        "generator, and each body is one contiguous view. In memory, the peer reads an array " +
        "synchronously.",
      comparisons: [{ against: [IT], atLeast: 2 }],
      cases: { frames: () => readCase(size, false) },
    },
    {
      id: `frames/try-read-${size}`,
      title: `Read ${name} frames with tryRead`,
      method: "`tryRead() ?? await read()`, beside the peer's `data` events.",
      comparisons: [{ against: [STREAM], atLeast: 1 }],
      cases: { frames: () => readCase(size, true) },
    },
  ]);
