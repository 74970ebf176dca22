/** The three forms in which a reader streams a value. */
import { createByteStream } from "../../../bytes/byte_stream.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { READ_ENCODINGS } from "./byte_decoder.ts";
import type { ReadContext } from "../read_context.ts";
import { StringReader } from "../../scan/string_reader.ts";
import { DecodedBytes } from "./decoded_bytes.ts";
import { ValueStream } from "./value_stream.ts";

/** The next value, which must be a string, as a stream of its text. */
export function textStream(context: ReadContext): ReadableStream<string> {
  const source = new ValueStream<string>(context, "readText", (cursor) => new StringReader(cursor));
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

/** The next value, a string or an array of strings, as a stream of its decoded bytes. */
export function bytesStream(
  context: ReadContext,
  encoding: typeof READ_ENCODINGS[number],
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const begin = (cursor: TokenCursor): DecodedBytes => new DecodedBytes(cursor, encoding);
  return createByteStream(new ValueStream(context, "readBytes", begin));
}

/** The next value as a stream of its JSON, exactly as written. */
export function rawStream(context: ReadContext): ReadableStream<Uint8Array<ArrayBuffer>> {
  return createByteStream(
    new ValueStream(context, "readRaw", (cursor) => {
      const { depth } = cursor;
      let offset = cursor.nextOffset;
      const chunks = {
        isFinished: false,
        next(): Uint8Array<ArrayBuffer> {
          chunks.isFinished = cursor.skipToDepth(depth);
          const start = offset - cursor.base;
          offset = chunks.isFinished ? cursor.consumed : cursor.reached;
          return cursor.bytes.slice(start, offset - cursor.base);
        },
      };
      return chunks;
    }),
  );
}
