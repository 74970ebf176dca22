import { BytePuller } from "../byte_puller.ts";
import type { SourceCursor } from "../cursor.ts";
import type { Decompressor, Format } from "./decoders.ts";

/**
 * A compressed request body may be at most twice its decompressed size, plus this many bytes. No
 * real encoder comes close. Without this limit, a client could send empty blocks for ever and never
 * reach the `maxBytes` option, which counts decompressed bytes.
 */
const MAX_OVERHEAD = 256 * 1024;

export interface UnpackOptions {
  /**
   * Whether the input is an HTTP request's body. If so, decoding errors have the status 400, and
   * `MAX_OVERHEAD` applies.
   */
  isRequest: boolean;
  preventCancel?: boolean | undefined;
}

/** The error for a bad request, with its HTTP status. */
export function requestError(status: 400 | 415, message: string, cause?: unknown): TypeError {
  const error = new TypeError(`Cannot read the request: ${message}`, cause ? { cause } : {});
  return Object.assign(error, { status });
}

/** Decompresses `input`, no faster than the result is read. */
export function unpack(
  input: SourceCursor,
  format: Format,
  createDecoder: () => Decompressor,
  { isRequest, preventCancel }: UnpackOptions,
): SourceCursor {
  const puller = new BytePuller(input, preventCancel);
  let decoder: Decompressor | undefined;
  let isStopped = false;
  /** How many more compressed bytes may be read. Each byte of output adds two to this. */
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
  // `release` gives no bytes back, because the rest of a compressed input can't be decoded alone.
  return { next: () => chunks.next(), cancel: stop, release: () => stop() };
}
