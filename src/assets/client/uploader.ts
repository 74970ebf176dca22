import { ByteQueue } from "../../bytes/byte_queue.ts";
import { Pace } from "../../bytes/turns.ts";
import { writePrefix } from "../../frames/prefix.ts";
import { mislabelledAsset } from "../asset_error.ts";
import { writeChecksum } from "../checksum.ts";
import { hasKind, sizeError } from "../content.ts";
import { LIST_KIND } from "../files/list.ts";
import { FRAME_WORK } from "../pacing.ts";
import type { Checksum } from "../types.ts";
import { ASSET, CONTENT_START, PREFIX_SIZE } from "../wire.ts";
import type { FramedAsset } from "./backend.ts";
import type { Call } from "./call.ts";
import { Retries } from "./retries.ts";

/** A batch is sent once it has this many bytes or assets. */
const BATCH_SIZE = 1024 * 1024;
const MAX_BATCH_ASSETS = 1024;
/** Limits on the batches that are being sent while the next one is filled. */
const MAX_BATCHES_IN_FLIGHT = 3;
const MAX_SIZE_IN_FLIGHT = 12 * 1024 * 1024;

const HEADER_SIZE = PREFIX_SIZE + CONTENT_START;

/** Asset frames, back to back in one buffer. */
interface Batch {
  buffer: ByteQueue;
  frames: { checksum: Checksum; start: number; end: number }[];
  /** The number of bytes added. Duplicate assets count too, although their frames are dropped. */
  size: number;
}

/**
 * Sends assets to the other side in batches. For each batch, it asks which assets are missing and
 * sends only those. Meanwhile the caller fills the next batch. To add an asset, `write` its content
 * and then `commit` it.
 */
export class Uploader {
  /**
   * The caller sets this to its progress, such as its offset in a file. When a batch has been
   * stored, `onStored` gets the value that `position` had when the batch was sent.
   */
  position = 0;
  #call: Call;
  #onStored: ((position: number) => void) | undefined;
  #pace = new Pace();
  #batch: Batch = { buffer: new ByteQueue(), frames: [], size: 0 };
  /** Where the asset that is being written begins in the batch, or -1 between assets. */
  #frameStart = -1;
  /**
   * The batches being sent, oldest first. A batch's `stored` resolves once that batch and all
   * earlier batches are stored.
   */
  #inFlight: { stored: Promise<void>; size: number }[] = [];
  #spareBuffers: ByteQueue[] = [];
  /** The checksums in the current batch and in those being sent. */
  #pendingChecksums = new Set<Checksum>();
  /**
   * Set after a failure. Batches are then sent one at a time, so that a connection that keeps
   * breaking can still complete a batch.
   */
  #isSerial = false;

  constructor(call: Call, onStored?: (position: number) => void) {
    this.#call = call;
    this.#onStored = onStored;
  }

  /** Adds `bytes` to the content of the next asset. */
  write(bytes: Uint8Array): void {
    const { buffer } = this.#batch;
    if (this.#frameStart < 0) {
      buffer.reserve(HEADER_SIZE + bytes.length);
      this.#frameStart = buffer.end;
      buffer.end += HEADER_SIZE;
    }
    buffer.push(bytes);
  }

  /** Ends the asset and returns its checksum. Throws if `claimed` is a different checksum. */
  async commit(claimed?: Checksum): Promise<Checksum> {
    const { catalog, maxWanted } = this.#call.client;
    const batch = this.#batch;
    const { bytes, end } = batch.buffer;
    const start = this.#frameStart;
    this.#frameStart = -1;
    const content = bytes.subarray(start + HEADER_SIZE, end);
    const checksum = await catalog.hash(content);
    if (claimed !== undefined && claimed !== checksum) throw mislabelledAsset(claimed, checksum);
    const error = sizeError(checksum, content, catalog.maxAssetSize);
    if (error) throw error;

    if (this.#pendingChecksums.has(checksum)) {
      batch.buffer.end = start;
    } else {
      this.#pendingChecksums.add(checksum);
      bytes[writePrefix("u32le", end - start - PREFIX_SIZE, bytes, start)] = ASSET;
      writeChecksum(checksum, bytes, start + PREFIX_SIZE + 1);
      batch.frames.push({ checksum, start, end });
    }
    batch.size += end - start;
    if (batch.size >= BATCH_SIZE || batch.frames.length >= Math.min(maxWanted, MAX_BATCH_ASSETS)) {
      await this.#sendBatch();
    }
    const pause = this.#pace.spend(FRAME_WORK + content.length);
    if (pause) await pause;
    this.#call.throwIfFailed();
    return checksum;
  }

  /** Sends the last batch, and waits until everything is stored. */
  async finish(): Promise<void> {
    if (this.#batch.size > 0) await this.#sendBatch();
    await this.#inFlight.at(-1)?.stored;
  }

  /** Begins to send the current batch, and waits until there is room for another. */
  async #sendBatch(): Promise<void> {
    const batch = this.#batch;
    const inFlight = this.#inFlight;
    const stored = this.#store(batch, this.position, inFlight.at(-1)?.stored);
    inFlight.push({ stored, size: batch.size });
    stored.catch((error) => this.#call.fail(error));
    const sizeInFlight = (): number => inFlight.reduce((sum, { size }) => sum + size, 0);
    while (inFlight.length > MAX_BATCHES_IN_FLIGHT || sizeInFlight() > MAX_SIZE_IN_FLIGHT) {
      await inFlight[0]!.stored;
    }
    this.#batch = { buffer: this.#spareBuffers.pop() ?? new ByteQueue(), frames: [], size: 0 };
  }

  /** Sends `batch`. Once it and all earlier batches are stored, reports `position` as progress. */
  async #store(batch: Batch, position: number, earlier: Promise<void> | undefined): Promise<void> {
    const { bytes } = batch.buffer;
    const assets = batch.frames.map(({ checksum, start, end }) => ({
      checksum,
      frame: bytes.subarray(start, end),
      content: bytes.subarray(start + HEADER_SIZE, end),
    }));
    await this.#sendWithRetries(assets, earlier);
    await earlier;
    this.#call.throwIfFailed();
    for (const { checksum } of assets) this.#pendingChecksums.delete(checksum);
    batch.buffer.end = 0;
    this.#spareBuffers.push(batch.buffer);
    this.#inFlight.shift();
    this.#onStored?.(position);
  }

  /**
   * Sends those of `assets` that the other side lacks. `earlier` resolves once all earlier batches
   * are stored.
   */
  async #sendWithRetries(assets: FramedAsset[], earlier: Promise<void> | undefined): Promise<void> {
    const call = this.#call;
    const { backend } = call.client;
    const retries = new Retries(call.client.retries);
    let assetsPerRequest = Infinity;
    while (assets.length > 0) {
      try {
        const missing = await this.#selectMissing(assets);
        if (missing.length < assets.length) retries.reset();
        assets = missing;
        // A file's list must not be stored before the chunks and lists that it refers to, and those
        // may be in earlier batches.
        const hasList = assets.some(({ content }) => hasKind(content, LIST_KIND));
        if (hasList || this.#isSerial) await earlier;
        while (assets.length > 0) {
          const part = assets.slice(0, assetsPerRequest);
          await backend.put(part, call);
          for (const { checksum } of part) backend.damage.delete(checksum);
          assets = assets.slice(part.length);
          retries.reset();
        }
        if (assetsPerRequest === Infinity) this.#isSerial = false;
      } catch (error) {
        this.#isSerial = true;
        await call.backOff(retries, error);
        // If the earlier batches get through, the link works, so this failure does not count.
        if (earlier) await earlier.then(() => retries.reset());
        earlier = undefined;
        // Send half as many assets at a time, because a proxy may drop the whole body of a request
        // that breaks off, and then none of its assets is stored.
        assetsPerRequest = Math.ceil(Math.min(assetsPerRequest, assets.length) / 2);
      }
    }
  }

  /** The assets that the other side lacks. Throws if one of them is over that side's limit. */
  async #selectMissing(assets: FramedAsset[]): Promise<FramedAsset[]> {
    const { backend } = this.#call.client;
    const checksums = assets.map(({ checksum }) => checksum);
    const { missing, maxAssetSize } = await backend.missing(checksums, this.#call);
    return assets.filter(({ checksum, content }) => {
      if (!missing.has(checksum) && !backend.damage.has(checksum)) return false;
      const error = sizeError(checksum, content, maxAssetSize);
      if (!error) return true;
      error.message += " on the server";
      throw error;
    });
  }
}
