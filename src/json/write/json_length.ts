import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteBuffer } from "../../bytes/byte_buffer.ts";
import { contentInMemory, isBlobOrFile, sourceSize } from "../../io/source.ts";
import { toSettings, type WriteOptions } from "./tokens/options.ts";
import { type ByteEncoding, encodedLength } from "./tokens/byte_segments.ts";
import { Serializer } from "./values/serializer.ts";
import { type Embedding, takesItems } from "./values/embedding.ts";
import { isCollection } from "./values/member_scan.ts";
import type { Task } from "./values/task_runner.ts";
import { isPromise } from "./values/value_kind.ts";
import { WriterLifecycle } from "./writer_lifecycle.ts";

/** Thrown when the length can't be known. `jsonLength` catches it. */
const UNKNOWN = {};

/**
 * Whether `promise` has already settled. If it has, its callback is queued first, and so runs
 * before the callback that resolves to `false`.
 */
function isSettled(promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    promise.then(() => resolve(true), () => resolve(true));
    Promise.resolve(false).then(resolve);
  });
}

/** A serializer that counts each source's size instead of reading the source. */
class LengthCounter extends Serializer {
  /** The number of bytes that were counted without being written. */
  skipped = 0;
  /** Whether a stream has been counted by its size alone, and so is still unread. */
  #hasSkippedStream = false;

  protected override writeSource(embedding: Embedding): Task | undefined {
    const { source, form, size, prefixFor } = embedding;
    if (typeof source === "function") {
      // Don't call the function that opens the source: it may start a download or a query.
      if (size === undefined || prefixFor) throw UNKNOWN;
      this.#hasSkippedStream = true;
      return this.#countBytes(embedding, size);
    }
    if (takesItems(form)) {
      if (!isCollection(source as object)) throw UNKNOWN;
      return super.writeSource(embedding);
    }
    const content = contentInMemory(source);
    if (typeof content === "string" || form === "text" || form === "raw") {
      if (content === undefined) throw UNKNOWN;
      return super.writeSource(embedding);
    }
    this.#hasSkippedStream ||= content === undefined && !isBlobOrFile(source as object);
    return this.#countBytes(embedding, size ?? content?.length);
  }

  protected override writeConverter(): Task {
    throw UNKNOWN;
  }

  protected override *awaitAndWrite(
    promise: PromiseLike<unknown>,
    write: (result: unknown) => Task | undefined,
  ): Task {
    // Await only real promises. Any other thenable may be a query that runs again at each `await`.
    if (!isPromise(promise)) throw UNKNOWN;
    // A promise that follows a stream may depend on that stream, as a checksum does. The stream is
    // not read here, so waiting for a pending promise could hang.
    if (this.#hasSkippedStream && !(yield this.runner.waitFor(isSettled(promise)))) throw UNKNOWN;
    yield super.awaitAndWrite(promise, write);
  }

  *#countBytes({ source, form, prefix }: Embedding, stated: number | undefined): Task {
    const size = stated ?? (yield this.runner.waitFor(sourceSize(source))) as number | undefined;
    if (size === undefined) throw UNKNOWN;
    this.tokens.beginBytes(form as ByteEncoding, prefix);
    this.skipped += encodedLength(size, form as ByteEncoding);
    this.tokens.endSegments("Bytes");
  }
}

/**
 * The number of bytes that `stringifyStream` would write, or `undefined` if that can't be known
 * without using up a source. It walks the value separately, so `toJSON` and `replacer` are called
 * an extra time. It never calls `onProgress`, or a function that opens a source.
 *
 * @example
 * ```ts
 * import { jsonLength } from "@sluice/sluice";
 *
 * console.log(await jsonLength({ file: new Blob(["hi"]) })); // 15
 * ```
 */
export async function jsonLength(
  value: unknown,
  options: WriteOptions = {},
): Promise<number | undefined> {
  const settings = { ...toSettings(options), onProgress: undefined };
  const scratch = new ByteBuffer();
  const discarding: BufferWriter = {
    getBuffer: (minSize) => scratch.getBuffer(Math.max(minSize ?? 0, 4096)),
    advance: () => scratch.reset(),
  };
  const lifecycle = new WriterLifecycle(discarding, settings);
  lifecycle.runner.cancelsUnwritten = false;
  try {
    const counter = new LengthCounter(lifecycle.runner);
    await counter.run(value, true);
    lifecycle.end();
    return lifecycle.tokens.output.length + counter.skipped;
  } catch (error) {
    lifecycle.abort(error);
    if (error === UNKNOWN) return undefined;
    throw error;
  }
}
