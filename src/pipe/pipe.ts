import { checkOptions } from "../bytes/check_options.ts";
import { DISPOSE } from "../bytes/dispose.ts";
import { Channel, PIPE_OPTIONS } from "./channel.ts";
import type { PipeReader } from "./pipe_reader.ts";
import type { PipeWriter } from "./pipe_writer.ts";
import { ReadingEnd } from "./reading_end.ts";
import type { PipeOptions } from "./types.ts";
import { toReadable, toWritable } from "./web_streams.ts";
import { WritingEnd } from "./writing_end.ts";

/**
 * A byte pipe with back-pressure counted in bytes. Write to either `writer` or `writable`, and
 * read from either `reader` or `readable`. The two web streams make it work in `pipeThrough`.
 *
 * @example
 * ```ts
 * import { Pipe } from "@sluice/sluice";
 *
 * const pipe = new Pipe();
 * const text = new Response(pipe.readable).text();
 * await pipe.writer.write(new TextEncoder().encode("hello"));
 * await pipe.writer.close();
 * console.log(await text); // hello
 * ```
 */
export class Pipe {
  /** The writing end. */
  readonly writer: PipeWriter;
  /** The reading end. */
  readonly reader: PipeReader;
  #writable: WritableStream<ArrayBufferLike | ArrayBufferView> | undefined;
  #readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;

  /** Makes an empty pipe, which holds no memory until it is written to. */
  constructor(options?: PipeOptions) {
    checkOptions(options, PIPE_OPTIONS);
    const channel = new Channel(options);
    this.writer = new WritingEnd(channel);
    this.reader = new ReadingEnd(channel);
  }

  /** The writing end as a web stream. It takes buffers and views of any type, and copies them. */
  get writable(): WritableStream<ArrayBufferLike | ArrayBufferView> {
    return this.#writable ??= toWritable(this.writer);
  }

  /** The reading end as a byte stream. Each chunk is the caller's to keep. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#readable ??= toReadable(this.reader);
  }

  /** Aborts the writer unless it was closed, and cancels the reader. */
  [DISPOSE](): void {
    this.writer[DISPOSE]();
    this.reader.cancel();
  }
}
