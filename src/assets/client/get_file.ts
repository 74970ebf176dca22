/**
 * Implements `AssetClient.getFile`. A file is stored as a tree of lists, with chunks as its leaves.
 * This module walks the tree, groups the chunks of the wanted byte range into batches, and
 * downloads each batch as one request. The next batch is requested early, but its answer is read
 * only when it is needed, so the prefetched bytes wait in the transport and not in memory here.
 */
import { type ByteStreamOutlet, createByteStream } from "../../bytes/byte_stream.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { PollIterator } from "../../bytes/poll_iterator.ts";
import { abortError, ignore } from "../../bytes/settle.ts";
import { Pace } from "../../bytes/turns.ts";
import { isAssetFailure } from "../asset_error.ts";
import type { Content } from "../content.ts";
import {
  checkStatedSize,
  type ChunkRange,
  readChunk,
  readList,
  walkChunks,
} from "../files/read_tree.ts";
import { type List, listSize } from "../files/list.ts";
import { FRAME_WORK } from "../pacing.ts";
import type { Checksum } from "../types.ts";
import type { Call } from "./call.ts";
import { Download } from "./download.ts";

/**
 * The first batch is small, in case the reader stops early. Later batches double in size, because
 * each HTTP request costs over a millisecond.
 *
 * Batches stay small if a whole batch may have to be held in memory. That happens when chunks
 * arrive out of order, as they do with a cache. It also happens when requests share a connection,
 * where a batch may have to be buffered so that a later answer can be read.
 */
const FIRST_BATCH_SIZE = 3 * 1024 * 1024;
const MAX_BATCH_SIZE = 48 * 1024 * 1024;
const MAX_BATCH_CHUNKS = 1024;

interface FileRequest {
  checksum: Checksum;
  start: number;
  end: number;
  onProgress: ((bytes: number, total: number) => void) | undefined;
}

/** Returns the file's stream. Its first read calls `begin` to create the `Call`. */
export function getFile(
  begin: () => Call,
  request: FileRequest,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  let call: Call | undefined;
  let pieces: AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> | undefined;
  async function pull(outlet: ByteStreamOutlet): Promise<void> {
    if (!call) {
      call = begin();
      call.onFailure((reason) => outlet.error(reason));
    }
    try {
      const { value } = await (pieces ??= readFile(call, request)).next();
      if (value) return outlet.give(value);
      call.finish();
      outlet.close();
    } catch (error) {
      // `Download` sets `error.remaining`, which would mislead here: it covers only one batch.
      if (isAssetFailure(error)) delete (error as { remaining?: unknown }).remaining;
      call.fail(error);
    }
  }
  return createByteStream({
    pull,
    cancel: (reason) => call?.fail(reason ?? abortError("The file's stream was cancelled")),
  });
}

async function* readFile(
  call: Call,
  { checksum, start, end, onProgress }: FileRequest,
): AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> {
  async function loadList(checksum: Checksum): Promise<List> {
    const download = new Prefetch(call, new Set([checksum]), readList);
    const list = await download.next();
    await download.finish();
    return list!;
  }
  const top = await loadList(checksum);
  const total = Math.max(0, Math.min(end, listSize(top)) - start);
  const chunks = walkChunks(top, start, end, loadList);
  // A bad list ends the walk. Its error is thrown after the chunks before it have been returned.
  const walkFailure = new FailureLatch();

  /** Requests the next batch, if any chunks are left. */
  async function requestBatch(batchSize: number): Promise<ChunkBatch | undefined> {
    const ranges: ChunkRange[] = [];
    const seen = new Set<Checksum>();
    for (let size = 0; size < batchSize && ranges.length < MAX_BATCH_CHUNKS;) {
      const step = await chunks.next().catch((error) => void walkFailure.fail(error));
      const range = step?.value;
      if (!range) break;
      if (!seen.has(range.checksum)) size += range.size;
      seen.add(range.checksum);
      ranges.push(range);
    }
    return ranges.length > 0 ? new ChunkBatch(call, ranges) : undefined;
  }

  const pace = new Pace();
  const mayGrow = !call.client.sharesConnection && !call.client.cache;
  let batchSize = FIRST_BATCH_SIZE;
  let delivered = 0;
  for (let batch = await requestBatch(batchSize); batch;) {
    const nextBatch = requestBatch(batchSize);
    nextBatch.catch(ignore);
    for (const range of batch.ranges) {
      const piece = await batch.take(range);
      await pace.spend(FRAME_WORK + piece.length);
      call.throwIfFailed();
      onProgress?.(delivered += piece.length, total);
      yield piece;
    }
    await batch.finish();
    const grows = mayGrow && batch.arrivedInOrder;
    batchSize = grows ? Math.min(2 * batchSize, MAX_BATCH_SIZE) : FIRST_BATCH_SIZE;
    batch = await nextBatch;
  }
  walkFailure.throwIfFailed();
  if (total === 0) onProgress?.(0, 0);
}

/** A `Download` that sends its request at once, and is stopped if its call fails. */
class Prefetch<T> {
  #download!: Download<T>;
  #results: PollIterator<T>;
  /** The first `next`, which is called early because it sends the request. */
  #first: Promise<IteratorResult<T, undefined>> | undefined;
  #call: Call;
  #unlisten: () => void;

  constructor(
    call: Call,
    checksums: ReadonlySet<Checksum>,
    decode: (checksum: Checksum, content: Content) => T,
  ) {
    call.throwIfFailed();
    const plan = { checksums, scope: call.scope, verify: true, decode };
    this.#call = call;
    this.#results = new PollIterator((wake) =>
      this.#download = new Download(call.client, plan, wake)
    );
    this.#unlisten = call.onFailure(() => this.#results.return());
    this.#download.isAwaited = false;
    this.#first = this.#results.next();
    this.#first.catch(ignore);
  }

  /** The next result, or `undefined` after the last. Rejects if an asset is missing or bad. */
  async next(): Promise<T | undefined> {
    const first = this.#first;
    if (first) {
      this.#first = undefined;
      this.#download.isAwaited = true;
      this.#download.wake();
    }
    const { value } = await (first ?? this.#results.next());
    this.#call.throwIfFailed();
    return value;
  }

  /**
   * Reads the answer to its end, and waits until the cache has stored the assets. Call it after the
   * last result.
   */
  async finish(): Promise<void> {
    await this.next();
    this.#unlisten();
  }
}

/** Consecutive chunks of a file. They may arrive in any order. A repeated chunk is fetched once. */
class ChunkBatch {
  readonly ranges: ChunkRange[];
  arrivedInOrder = true;
  #download: Prefetch<{ checksum: Checksum; bytes: Uint8Array<ArrayBuffer> }>;
  /** For each chunk, the last range that needs it. */
  #lastUses: Map<Checksum, ChunkRange>;
  #arrived = new Map<Checksum, Uint8Array<ArrayBuffer>>();

  constructor(call: Call, ranges: ChunkRange[]) {
    this.ranges = ranges;
    this.#lastUses = new Map(ranges.map((range) => [range.checksum, range]));
    // A list may understate a chunk's size, so check each chunk's size as soon as it arrives. That
    // keeps the batch's memory bounded.
    const sizes = new Map<Checksum, number>();
    for (const { checksum, size } of ranges) if (!sizes.has(checksum)) sizes.set(checksum, size);
    this.#download = new Prefetch(call, new Set(sizes.keys()), (checksum, content) => ({
      checksum,
      bytes: new Uint8Array(readChunk(checksum, content, sizes.get(checksum)!)),
    }));
  }

  /** Waits for the bytes of `range`, which are the caller's to keep. */
  async take(range: ChunkRange): Promise<Uint8Array<ArrayBuffer>> {
    const { checksum, size, start, end } = range;
    while (!this.#arrived.has(checksum)) {
      const chunk = (await this.#download.next())!;
      this.#arrived.set(chunk.checksum, chunk.bytes);
      if (chunk.checksum !== checksum) this.arrivedInOrder = false;
    }
    const bytes = this.#arrived.get(checksum)!;
    checkStatedSize(checksum, bytes.length, size);
    const isLastUse = this.#lastUses.get(checksum) === range;
    if (isLastUse) this.#arrived.delete(checksum);
    return isLastUse && end - start === size ? bytes : bytes.slice(start, end);
  }

  finish(): Promise<void> {
    return this.#download.finish();
  }
}
