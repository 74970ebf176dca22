/** Undoing the `Content-Encoding` of a request, no faster than its content is read. */
import { describe } from "../bytes/arguments.ts";
import { nodeZlib } from "../bytes/runtime.ts";
import { detach, ignore } from "../bytes/settle.ts";
import { BytePuller } from "./byte_puller.ts";
import type { Cursor, Opener, Step } from "./cursor.ts";
import { openSink } from "./sink.ts";
import { toChunk } from "./sources/memory.ts";

/** A `DecompressionStream` may expand a whole chunk at once, up to a thousandfold. */
const WEB_SLICE = 2048;
/** No encoder adds this much to twice its input. A body that does could go on without end. */
const MAX_OVERHEAD = 256 * 1024;
const MAX_LAYERS = 3;

/** A stream that takes encoded bytes, up to `slice` at a time, and gives plain ones. */
interface Decoder {
  create(): object;
  slice: number;
}

/** Prefers `node:zlib`, which has Brotli, and back-pressure within a chunk. */
function findDecoder(name: string): Decoder | undefined {
  const format = name === "x-gzip" ? "gzip" : name;
  if (format !== "gzip" && format !== "deflate" && format !== "br") return undefined;
  const zlib = nodeZlib();
  if (zlib) {
    const { createGunzip: gzip, createInflate: deflate, createBrotliDecompress: br } = zlib;
    return { create: () => ({ gzip, deflate, br })[format]({ chunkSize: 65536 }), slice: Infinity };
  }
  if (format === "br" || typeof DecompressionStream !== "function") return undefined;
  return { create: () => new DecompressionStream(format), slice: WEB_SLICE };
}

function refusal(status: 400 | 415, message: string, cause?: unknown): TypeError {
  const error = new TypeError(`Cannot read the request: ${message}`, cause ? { cause } : {});
  return Object.assign(error, { status });
}

function decode(input: Cursor, name: string, decoder: Decoder, open: Opener): Cursor {
  const stream = decoder.create();
  const sink = openSink(stream);
  const unwatch = sink.watch(ignore);
  const output = open(stream);
  const puller = new BytePuller(input, false);
  /** Why it ended early, where that is not for the decoder to say. */
  let failure: { reason: unknown } | undefined;
  let isStarted = false;
  let isOver = false;
  let allowance = MAX_OVERHEAD;

  function stop(reason: unknown): void {
    if (isOver) return;
    isOver = true;
    puller.cancel(reason);
    output.cancel(reason);
    detach(() => sink.abort(reason));
    detach(unwatch);
  }

  function fail(reason: unknown): void {
    if (!isOver) failure = { reason };
    stop(reason);
  }

  // A failure of the decoder shows in its output, so here it only ends the work.
  const send = (step: unknown): Promise<boolean> =>
    Promise.resolve(step).then(() => !isOver, () => false);

  async function pump(): Promise<void> {
    for (let piece; (piece = puller.take()) || !puller.isDone;) {
      if (!piece) await puller.pull();
      for (let at = 0; piece && at < piece.length; at += decoder.slice) {
        const slice = new Uint8Array(piece.subarray(at, at + decoder.slice));
        if ((allowance -= slice.length) < 0) {
          throw refusal(400, `its ${name} body goes on with no content`);
        }
        if (!await send(sink.write(slice))) return;
      }
    }
    if (!isOver) await send(sink.close());
  }

  return {
    async next(): Promise<Step> {
      if (!isStarted) pump().catch(fail);
      isStarted = true;
      try {
        const step = await output.next();
        if (!step.done) allowance += 2 * toChunk(step.value).length;
        if (!failure) return step;
      } catch (cause) {
        const detail = (cause as Error | undefined)?.message;
        fail(refusal(400, `its body is not valid ${name}${detail ? ` (${detail})` : ""}`, cause));
      }
      throw failure?.reason;
    },
    cancel: stop,
    // What is left of a compressed body is of no use to anyone else.
    release: () => stop(undefined),
  };
}

/** The content of `body`, whose `Content-Encoding` is `header`. Its own errors have a `status`. */
export function decodeBody(body: Cursor, header: string, open: Opener): Cursor {
  const names = header.toLowerCase().split(",").map((name) => name.trim())
    .filter((name) => name !== "" && name !== "identity");
  if (names.length <= MAX_LAYERS && names.every(findDecoder)) {
    return names.reduceRight((input, name) => decode(input, name, findDecoder(name)!, open), body);
  }
  const known = ["identity", "gzip", "deflate", "br"].filter((name, i) => !i || findDecoder(name));
  const error = refusal(
    415,
    `its Content-Encoding is ${describe(header)}, not one of ${known.join(", ")}`,
  );
  return {
    next() {
      body.cancel(error);
      throw error;
    },
    cancel: (reason) => body.cancel(reason),
    release: () => body.release(),
  };
}
