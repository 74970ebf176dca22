import { checkBytes, choiceOption, describe } from "../../bytes/arguments.ts";
import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../../bytes/dispose.ts";
import { detach } from "../../bytes/settle.ts";
import type { ByteSink } from "../../io/types.ts";
import { PipeWriter } from "../../pipe/pipe_writer.ts";
import type { JsonNumber } from "../json_number.ts";
import { RawChecker } from "../scan/raw_checker.ts";
import { PipeDestination } from "./output/pipe_destination.ts";
import { flushRecordsWhenIdle } from "./record_flush.ts";
import type { EncodedText } from "./tokens/encoded_text.ts";
import { CLOSED, FINISHED, IN_ARRAY, IN_OBJECT } from "./tokens/grammar.ts";
import { toSettings, WRITE_OPTION_NAMES, type WriteOptions } from "./tokens/options.ts";
import { segmentStream } from "./segment_stream.ts";
import { BYTE_ENCODINGS } from "./tokens/byte_segments.ts";
import type { Segments } from "./tokens/segments.ts";
import type { RawCheck, TokenWriter } from "./tokens/token_writer.ts";
import { WriterLifecycle } from "./writer_lifecycle.ts";

/** How bytes are encoded in a string. */
export interface BytesOptions {
  /** Default: `"base64"`. `"base64url"` has no padding, and `"hex"` is lower-case. */
  encoding?: "base64" | "base64url" | "hex";
}

const OPTION_NAMES = /* @__PURE__ */ ([] as string[]).concat(WRITE_OPTION_NAMES, "preventClose");

/** Checks the options, and only then opens `output`. */
function open(
  output: ByteSink | BufferWriter,
  options: WriteOptions & { preventClose?: boolean },
): WriterLifecycle {
  const settings = toSettings(options, OPTION_NAMES);
  const { preventClose = false } = options;
  const isPipe = output instanceof PipeWriter;
  if (!isPipe && typeof (output as BufferWriter | undefined)?.getBuffer === "function") {
    return new WriterLifecycle(output as BufferWriter, settings);
  }
  const pipe = isPipe ? output : PipeWriter.to(output as ByteSink, { preventClose });
  const lifecycle = new WriterLifecycle(
    new PipeDestination(pipe),
    settings,
    isPipe && preventClose,
  );
  flushRecordsWhenIdle(lifecycle);
  return lifecycle;
}

function toRawCheck(options: { validate?: boolean } | undefined): RawCheck {
  if (options) checkOptions(options, ["validate"]);
  return options?.validate === false ? undefined : RawChecker;
}

/**
 * Writes JSON token by token, in segments, or from whole values. It cannot produce invalid JSON,
 * except through `comment` and `validate: false`.
 *
 * A call that is refused throws and changes nothing. A failure partway through a value aborts the
 * writer and its output. The synchronous methods never wait for the output. To bound memory use
 * when calling them in a loop, add `if (json.needsFlush) await json.flush()`.
 *
 * @example
 * ```ts
 * import { JsonWriter } from "@sluice/sluice";
 *
 * const json = new JsonWriter(Deno.stdout, { preventClose: true });
 * json.beginObject().key("data").beginBytes();
 * for await (const chunk of new Blob(["any size"]).stream()) {
 *   if (json.segment(chunk).needsFlush) await json.flush();
 * }
 * await json.endBytes().endObject().close(); // {"data":"YW55IHNpemU="}
 * ```
 */
export class JsonWriter {
  #lifecycle: WriterLifecycle;
  #tokens: TokenWriter;

  /** Makes a writer to `output`. With `preventClose`, `close` leaves the output open. */
  constructor(
    output: ByteSink | BufferWriter,
    options: WriteOptions & { preventClose?: boolean } = {},
  ) {
    // When Sluice creates the writer for a converter (a `writeJson` method), it passes the
    // lifecycle of the current document as `output`.
    this.#lifecycle = output instanceof WriterLifecycle ? output : open(output, options);
    this.#lifecycle.writer = this;
    this.#tokens = this.#lifecycle.tokens;
  }

  /** Whether it is time to `await flush()`: enough has built up, or the writer has failed. */
  get needsFlush(): boolean {
    return this.#tokens.output.isFlushDue;
  }

  /** The number of bytes of this document so far, flushed or not. */
  get bytesWritten(): number {
    return this.#tokens.output.length;
  }

  /** The number of open objects and arrays. */
  get depth(): number {
    return this.#tokens.depth;
  }

  // Each method has its own `try`. Sharing one through a callback makes writing tokens a third
  // slower, and makes `reset`, `end` and short `bytes` calls a tenth slower.

  /** Writes `{`. */
  beginObject(): this {
    try {
      this.#tokens.open(IN_OBJECT);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes `}`. */
  endObject(): this {
    try {
      this.#tokens.close(IN_OBJECT);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes `[`. */
  beginArray(): this {
    try {
      this.#tokens.open(IN_ARRAY);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes `]`. */
  endArray(): this {
    try {
      this.#tokens.close(IN_ARRAY);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes a member's name. A `Uint8Array` is taken as UTF-8. */
  key(name: string | Uint8Array | EncodedText): this {
    try {
      this.#tokens.writeKey(name);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes a string. A `Uint8Array` is taken as UTF-8. */
  string(text: string | Uint8Array | EncodedText): this {
    try {
      this.#tokens.string(text);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes a number, in quotes if `quoted`. `NaN` and the infinities are refused. */
  number(value: number | bigint | JsonNumber, options?: { quoted?: boolean }): this {
    if (options) checkOptions(options, ["quoted"]);
    try {
      this.#tokens.number(value, options?.quoted);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes `true` or `false`. */
  boolean(value: boolean): this {
    if (typeof value !== "boolean") {
      throw new TypeError(`Expected a boolean, got ${describe(value)}`);
    }
    try {
      this.#tokens.literal(value ? "true" : "false", "write a boolean");
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes `null`. */
  null(): this {
    try {
      this.#tokens.literal("null", "write null");
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /**
   * Writes a block comment, which strict JSON readers refuse. `text` must not contain a `*`
   * followed by a `/`.
   */
  comment(text: string): this {
    if (typeof text !== "string" || text.includes("*/")) {
      throw new TypeError(`A comment must be a string with no "*/", got ${describe(text)}`);
    }
    try {
      this.#tokens.comment(text);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Writes bytes as an encoded string. */
  bytes(data: Uint8Array, options?: BytesOptions): this {
    checkBytes("The data", data);
    return this.beginBytes(options).segment(data).endBytes();
  }

  /** Writes existing JSON text. It is validated first, unless `validate` is false. */
  raw(json: string | Uint8Array, options?: { validate?: boolean }): this {
    const check = toRawCheck(options);
    try {
      this.#tokens.raw(json, check);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Begins a string whose text comes in any number of segments. */
  beginString(): this {
    try {
      this.#tokens.beginString();
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Begins an encoded string whose bytes come in any number of segments. */
  beginBytes(options?: BytesOptions): this {
    if (options) checkOptions(options, ["encoding"]);
    const encoding = choiceOption("encoding", options?.encoding, BYTE_ENCODINGS);
    try {
      this.#tokens.beginBytes(encoding);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Begins raw JSON that comes in any number of segments. A syntax error aborts the writer. */
  beginRaw(options?: { validate?: boolean }): this {
    const check = toRawCheck(options);
    try {
      this.#tokens.beginRaw(check);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Adds a piece to the open value. The piece may end inside a character or a base64 group. */
  segment(part: string | Uint8Array): this {
    try {
      this.#tokens.segment(part);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Ends what `beginString` began. */
  endString(): this {
    return this.#endSegments("String");
  }

  /** Ends what `beginBytes` began. */
  endBytes(): this {
    return this.#endSegments("Bytes");
  }

  /** Ends what `beginRaw` began. */
  endRaw(): this {
    return this.#endSegments("Raw");
  }

  /**
   * Begins a string, and returns a stream that takes its content as strings or UTF-8. Closing the
   * stream ends the string.
   */
  stringStream(): WritableStream<string | Uint8Array> {
    return segmentStream(this.beginString(), this.#lifecycle);
  }

  /**
   * Begins an encoded string, and returns a stream that takes the bytes to encode. Closing the
   * stream ends the string.
   */
  bytesStream(options?: BytesOptions): WritableStream<Uint8Array> {
    return segmentStream(this.beginBytes(options), this.#lifecycle);
  }

  /** Writes any value that is already in memory, all at once. */
  value(value: unknown): this {
    this.#lifecycle.serializer.run(value, false);
    return this;
  }

  /**
   * Writes any value, with promises, streams and files anywhere inside it, and flushes as it goes.
   * Other calls that write are refused until this call has settled. While a converter (a
   * `writeJson` method) is running, however, all calls are accepted and are assumed to come from
   * that converter.
   */
  write(value: unknown): Promise<void> {
    return this.#lifecycle.write(value);
  }

  /**
   * Sends the bytes written so far, and waits if the output is behind. Aborting `signal` ends the
   * wait, but does not abort the writer.
   */
  flush(options?: { signal?: AbortSignal }): Promise<void> {
    return this.#lifecycle.flush(options);
  }

  /** Checks that the document is finished and commits it to the output, which stays open. */
  end(): void {
    try {
      this.#lifecycle.end();
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /** Starts another document. The current one must be finished, unless the output is a buffer. */
  reset(): void {
    try {
      this.#lifecycle.reset();
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }

  /**
   * Ends the document and closes the output. If the document is unfinished, this aborts the writer
   * instead, and rejects.
   */
  close(): Promise<void> {
    return this.#lifecycle.close();
  }

  /** Fails the writer, its output and its sources with `reason`. */
  abort(reason?: unknown): void {
    this.#lifecycle.abort(reason);
  }

  /** Like `Symbol.asyncDispose`, but does not wait for the output to close. */
  [DISPOSE](): void {
    detach(() => this[ASYNC_DISPOSE]());
  }

  /**
   * Closes the writer if the document is finished, or else aborts the writer. With
   * `multipleValues`, the document counts as finished only after a call of `end`.
   */
  async [ASYNC_DISPOSE](): Promise<void> {
    const { state } = this.#tokens;
    if (state === FINISHED || state === CLOSED) await this.close();
    else this.abort();
  }

  #endSegments(kind: Segments["kind"]): this {
    try {
      this.#tokens.endSegments(kind);
      return this;
    } catch (error) {
      throw this.#lifecycle.abortUnlessRefused(error);
    }
  }
}
