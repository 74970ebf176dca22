import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteBuffer } from "../../bytes/byte_buffer.ts";
import { contentInMemory, isBlobOrFile, sourceSize } from "../../io/source.ts";
import { toSettings, type WriteOptions } from "./tokens/options.ts";
import { type ByteEncoding, encodedLength } from "./tokens/byte_segments.ts";
import { Serializer } from "./values/serializer.ts";
import type { Embedding } from "./values/embedding.ts";
import type { Items } from "./values/item_tasks.ts";
import { isCollection } from "./values/member_scan.ts";
import type { Task } from "./values/task_runner.ts";
import { isPromise } from "./values/value_kind.ts";
import { WriterLifecycle } from "./writer_lifecycle.ts";

/** Thrown to stop counting, and never seen by a caller. */
const UNKNOWN = {};

/**
 * Whether `promise`, of any realm, has settled. If so, its listener runs before one that is added
 * later.
 */
function isSettled(promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    promise.then(() => resolve(true), () => resolve(true));
    Promise.resolve(false).then(resolve);
  });
}

/** The serialiser, with each source replaced by its size. */
class LengthCounter extends Serializer {
  /** The length of what was counted and not written. */
  skipped = 0;
  #hasPassedStream = false;

  protected override unopened(embedding: Embedding): Task {
    // The function may start a download or a query, so only writing calls it.
    if (embedding.size === undefined || embedding.prefixFor) throw UNKNOWN;
    this.#hasPassedStream = true;
    return this.#counted(embedding, embedding.size);
  }

  protected override embedded(embedding: Embedding): Task | undefined {
    const { source, form } = embedding;
    const content = contentInMemory(source);
    if (typeof content === "string" || form === "text" || form === "raw") {
      if (content === undefined) throw UNKNOWN;
      return super.embedded(embedding);
    }
    this.#hasPassedStream ||= content === undefined && !isBlobOrFile(source as object);
    return this.#counted(embedding, embedding.size ?? content?.length);
  }

  protected override items(items: Items): Task {
    if (!isCollection(items.source)) throw UNKNOWN;
    return super.items(items);
  }

  protected override converted(): Task {
    throw UNKNOWN;
  }

  protected override *awaited(
    promise: PromiseLike<unknown>,
    write: (result: unknown) => Task | undefined,
  ): Task {
    // A thenable may be a query that runs each time that it is awaited.
    if (!isPromise(promise)) throw UNKNOWN;
    // A promise after a stream may be waiting for that stream, as its checksum would.
    if (this.#hasPassedStream && !(yield this.runner.waitFor(isSettled(promise)))) throw UNKNOWN;
    yield super.awaited(promise, write);
  }

  *#counted({ source, form, prefix }: Embedding, stated: number | undefined): Task {
    const size = stated ?? (yield this.runner.waitFor(sourceSize(source))) as number | undefined;
    if (size === undefined) throw UNKNOWN;
    this.tokens.beginBytes(form as ByteEncoding, prefix);
    this.skipped += encodedLength(size, form as ByteEncoding);
    this.tokens.endSegments("bytes");
  }
}

/**
 * The number of bytes that `stringifyStream` would give, or `undefined` if that can't be known
 * without using up a source. It is a pass of its own, so it calls `toJSON` and `replacer` again.
 * It calls no function that opens a source, and no `onProgress`.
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
  const lifecycle = new WriterLifecycle(discarding, undefined, settings);
  lifecycle.runner.releasesSources = false;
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
