import { BytePuller } from "../byte_puller.ts";
import type { Cursor } from "../cursor.ts";
import type { Decompressor, Format } from "./decoders.ts";

/**
 * How far a compressed request may exceed twice its content. No real encoder comes close. Without
 * this limit, a client could send empty blocks for ever and never reach `maxBytes`.
 */
const MAX_OVERHEAD = 256 * 1024;

/** How to treat the compressed source. */
export interface UnpackOptions {
  /** It is a request to a server: bad data gets the status 400, and its overhead is limited. */
  isRequest: boolean;
  preventCancel?: boolean | undefined;
}

/** The error for a bad request, with its HTTP status. */
export function requestError(status: 400 | 415, message: string, cause?: unknown): TypeError {
  const error = new TypeError(`Cannot read the request: ${message}`, cause ? { cause } : {});
  return Object.assign(error, { status });
}

/** The content of `input`, unpacked no faster than it is read. */
export function unpack(
  input: Cursor,
  format: Format,
  createDecoder: () => Decompressor,
  { isRequest, preventCancel }: UnpackOptions,
): Cursor {
  const puller = new BytePuller(input, preventCancel);
  let decoder: Decompressor | undefined;
  let isStopped = false;
  /** How many more compressed bytes may come before there has to be more content. */
  let allowance = isRequest ? MAX_OVERHEAD : Infinity;

  function stop(reason?: unknown): void {
    if (isStopped) return;
    isStopped = true;
    puller.cancel(reason);
    decoder?.destroy();
  }

  async function* decode(piece: Uint8Array | undefined): AsyncGenerator<Uint8Array> {
    if ((allowance -= piece?.length ?? 0) < 0) {
      throw requestError(400, `its ${format} body goes on with no content`);
    }
    try {
      for await (const output of (decoder ??= createDecoder()).step(piece)) {
        allowance += 2 * output.length;
        yield output;
      }
    } catch (cause) {
      if (!isRequest) throw cause;
      throw requestError(
        400,
        `its body is not valid ${format} (${(cause as Error).message})`,
        cause,
      );
    }
  }

  async function* content(): AsyncGenerator<Uint8Array> {
    try {
      while (!isStopped) {
        const piece = puller.take();
        if (piece) yield* decode(piece);
        else if (!puller.isDone) await puller.pull();
        else return yield* decode(undefined);
      }
    } catch (error) {
      stop(error);
      throw error;
    }
  }

  const chunks = content();
  // The rest of a compressed input is of no use to anyone else, so nothing is given back.
  return { next: () => chunks.next(), cancel: stop, release: () => stop() };
}
