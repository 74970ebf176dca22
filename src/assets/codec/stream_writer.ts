import { nextTurn } from "../../bytes/next_turn.ts";
import { ignore } from "../../bytes/settle.ts";
import { Pace } from "../../bytes/turns.ts";
import type { FrameWriter } from "../../frames/frame_writer.ts";
import { writePrefix } from "../../frames/prefix.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { BodyEncoder } from "./body_encoder.ts";
import { mislabelledAsset } from "../asset_error.ts";
import type { Catalog } from "./catalog.ts";
import type { Checklist } from "../checklist.ts";
import { checkChecksum, writeChecksum } from "../checksum.ts";
import { FRAME_WORK } from "../pacing.ts";
import { Queue } from "../queue.ts";
import type { AssetInput } from "../types.ts";
import { CONTENT_START, END, HELLO_FRAME, PREFIX_SIZE } from "../wire.ts";

/** The writer yields at least this often, because output is sent only when the event loop runs. */
const MAX_HOLD_MILLISECONDS = 10;

interface QueuedAsset {
  asset: AssetInput;
  done: Promise<void>;
  resolve(): void;
  reject(reason: unknown): void;
}

/**
 * Writes one asset stream. Concurrent calls are queued, and an asset is encoded only when it
 * reaches the front, so only one encoded asset is in memory at a time.
 */
export class AssetStreamWriter {
  #catalog: Catalog;
  #frames: FrameWriter;
  #encoder: BodyEncoder;
  #checklist: Checklist | undefined;
  #pace = new Pace();
  /** The bytes encoded and not yet reported to `#pace`. */
  #work = 0;
  #lastYieldAt = Date.now();
  /** The first asset in the queue is the one being written. */
  #queue = new Queue<QueuedAsset>();
  #count = 0;
  #stopped = new FailureLatch();

  /**
   * Begins a stream on `frames`. If `checklist` is given, `write` refuses any asset that is not on
   * the list or was already written.
   */
  constructor(catalog: Catalog, frames: FrameWriter, checklist?: Checklist) {
    this.#catalog = catalog;
    this.#frames = frames;
    this.#encoder = new BodyEncoder(catalog);
    this.#checklist = checklist;
    // If the output has failed, the next write reports that.
    frames.write(Uint8Array.from(HELLO_FRAME.slice(PREFIX_SIZE))).catch(ignore);
  }

  /** Writes `asset`, and waits if the output is full. Nothing is written for a refused asset. */
  write(asset: AssetInput): Promise<void> {
    const queued = { asset } as QueuedAsset;
    queued.done = new Promise((resolve, reject) => {
      queued.resolve = resolve;
      queued.reject = reject;
    });
    if (this.#stopped.hasFailed) {
      rejectSilently(queued, this.#stopped.reason);
    } else {
      this.#queue.push(queued);
      if (this.#queue.first === queued) this.#run();
    }
    return queued.done;
  }

  /** Writes the end frame after the queued assets. Resolves to false if `stop` was called first. */
  async end(): Promise<boolean> {
    while (this.#queue.last) await this.#queue.last.done.catch(ignore);
    if (this.#stopped.hasFailed) return false;
    this.stop(new TypeError("Cannot send an asset after the search has returned: await each call"));
    const body = Uint8Array.of(END, 0, 0, 0, 0);
    writePrefix("u32le", this.#count, body, 1);
    await this.#frames.write(body);
    return true;
  }

  /** Writes no more. Queued and later calls reject with `reason`. */
  stop(reason: unknown): void {
    this.#stopped.fail(reason);
    for (let queued; (queued = this.#queue.shift());) rejectSilently(queued, reason);
  }

  async #run(): Promise<void> {
    for (let queued; (queued = this.#queue.first); this.#queue.shift()) {
      try {
        const pause = this.#yieldIfDue();
        if (pause) await pause;
        if (this.#stopped.hasFailed) return;
        const body = this.#encoder.encode(queued.asset);
        this.#work = body.length;
        const claimed = queued.asset.checksum;
        if (claimed !== undefined) checkChecksum(claimed);
        const hashed = claimed === undefined || this.#catalog.verify
          ? this.#catalog.hash(body.subarray(CONTENT_START))
          : claimed;
        const checksum = typeof hashed === "string" ? hashed : await hashed;
        if (this.#stopped.hasFailed) return;
        if (claimed !== undefined && claimed !== checksum) {
          throw mislabelledAsset(claimed, checksum);
        }
        this.#checklist?.tick(checksum);
        writeChecksum(checksum, body, 1);
        this.#count++;
        await this.#frames.write(body);
        queued.resolve();
      } catch (error) {
        queued.reject(error);
      }
    }
  }

  /**
   * Yields to the event loop if it is time to. Call it before each asset, so that refused assets
   * count as work too. It also checks the clock, because `Pace` counts only bytes, and a server's
   * search function may compute for a long time to produce a small asset.
   */
  #yieldIfDue(): Promise<void> | undefined {
    const isOverdue = Date.now() - this.#lastYieldAt >= MAX_HOLD_MILLISECONDS;
    const pause = this.#pace.spend(FRAME_WORK + this.#work) ?? (isOverdue ? nextTurn() : undefined);
    this.#work = 0;
    return pause?.then(() => void (this.#lastYieldAt = Date.now()));
  }
}

// Rejects without causing an unhandled rejection, because a server's search function might not
// await the promises that it gets from `write`.
function rejectSilently(queued: QueuedAsset, reason: unknown): void {
  queued.done.catch(ignore);
  queued.reject(reason);
}
