import { DISPOSE } from "../bytes/dispose.ts";
import { Channel } from "./channel.ts";
import { readableFace, writableFace } from "./faces.ts";
import { PipeReader } from "./pipe_reader.ts";
import { PipeWriter } from "./pipe_writer.ts";
import type { PipeOptions } from "./types.ts";

/**
 * A byte pipe with back-pressure counted in bytes. Each end has two faces, its own and a web
 * stream: use one face of each end. It works in `pipeThrough`.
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
  #writable: WritableStream<Uint8Array> | undefined;
  #readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;

  /** Makes an empty pipe, which holds no memory until it is written to. */
  constructor(options?: PipeOptions) {
    const channel = new Channel(options);
    this.writer = new PipeWriter(channel);
    this.reader = new PipeReader(channel);
  }

  /** The writing end as a web stream. It copies each chunk. */
  get writable(): WritableStream<Uint8Array> {
    return this.#writable ??= writableFace(this.writer);
  }

  /** The reading end as a byte stream. Each chunk is the caller's to keep. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#readable ??= readableFace(this.reader);
  }

  /** Aborts the writer unless it was closed, and cancels the reader. */
  [DISPOSE](): void {
    this.writer[DISPOSE]();
    this.reader.cancel();
  }
}
