/** The three forms in which a reader streams a value. */
import { createByteStream } from "../../bytes/byte_stream.ts";
import { sequenceLength } from "../../bytes/utf8.ts";
import { ByteDecoder, type READ_ENCODINGS } from "./byte_decoder.ts";
import type { ReaderCore } from "./reader_core.ts";
import { StringRun } from "./string_run.ts";
import { ValueStream } from "./value_stream.ts";

/** The next value, which must be a string, as a stream of its text. */
export function textStream(core: ReaderCore): ReadableStream<string> {
  const source = new ValueStream<string>(core, "readText", (window) => {
    const run = new StringRun(window);
    return {
      next: () => run.nextText(),
      get isFinished() {
        return run.isFinished;
      },
    };
  });
  return new ReadableStream<string>({
    start: (controller) =>
      source.start({
        give: (chunk) => controller.enqueue(chunk),
        close: () => controller.close(),
        error: (reason) => controller.error(reason),
      }),
    pull: () => source.pull(),
    cancel: () => source.cancel(),
  }, { highWaterMark: 0 });
}

/** The next value, which must be a string, as a stream of the bytes that it spells. */
export function bytesStream(
  core: ReaderCore,
  encoding: typeof READ_ENCODINGS[number],
): ReadableStream<Uint8Array<ArrayBuffer>> {
  return createByteStream(
    new ValueStream(core, "readBytes", (window) => {
      const run = new StringRun(window);
      const decoder = new ByteDecoder(encoding);
      const pieces = {
        isFinished: false,
        fault: undefined as Error | undefined,
        next(): Uint8Array<ArrayBuffer> {
          const { index } = window;
          run.advance();
          pieces.isFinished = run.isFinished;
          const bytes = decoder.decode(window.bytes.subarray(run.start, run.end), run.isFinished);
          if (!decoder.fault) return bytes;
          const at = run.start + decoder.fault.at;
          const shownEnd = at + sequenceLength(window.bytes[at]!);
          pieces.fault = window.errorAt(
            at,
            shownEnd,
            decoder.fault.problem,
            window.pathOfNext(index),
          );
          return bytes;
        },
      };
      return pieces;
    }),
  );
}

/** The next value as a stream of its JSON, exactly as written. */
export function rawStream(core: ReaderCore): ReadableStream<Uint8Array<ArrayBuffer>> {
  return createByteStream(
    new ValueStream(core, "readRaw", (window) => {
      const { depth } = window;
      let offset = window.nextOffset;
      const pieces = {
        isFinished: false,
        next(): Uint8Array<ArrayBuffer> {
          pieces.isFinished = window.holdsTokens = window.passValue(depth);
          const start = offset - window.base;
          offset = pieces.isFinished ? window.consumed : window.base + window.scan.stop;
          return window.bytes.slice(start, offset - window.base);
        },
      };
      return pieces;
    }),
  );
}
