import { nextTurn } from "../../bytes/next_turn.ts";
import { ignore } from "../../bytes/settle.ts";
import { Pace } from "../../bytes/turns.ts";
import { encoder } from "../../bytes/utf8.ts";
import type { FrameWriter } from "../../frames/frame_writer.ts";
import { writePrefix } from "../../frames/prefix.ts";
import type { Failure } from "../../bytes/failure.ts";
import { BodyEncoder } from "./body_encoder.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "./catalog.ts";
import { checkChecksum, writeChecksum } from "../checksum.ts";
import { FRAME_WORK } from "../pacing.ts";
import type { AssetInput, Checksum } from "../types.ts";
import { CONTENT_START, END, ERROR, HELLO_FRAME, MAX_MESSAGE_SIZE, PREFIX_SIZE } from "../wire.ts";

/** The longest that assets which a slow search has found wait for a turn in which to leave. */
const MAX_HOLD_MILLISECONDS = 10;

interface QueuedAsset {
  asset: AssetInput;
  done: Promise<void>;
  resolve(): void;
  reject(reason: unknown): void;
  next: QueuedAsset | undefined;
}

/**
 * Writes one asset stream. Concurrent calls queue, and an asset is encoded only when its turn comes,
 * so however many are offered at once, one is held as bytes.
 */
export class AssetStreamWriter {
  #catalog: Catalog;
  #frames: FrameWriter;
  #encoder: BodyEncoder;
  #admit: (checksum: Checksum) => void;
  #pace = new Pace();
  /** The work since the pace last heard of any, and when the event loop was last given a turn. */
  #work = 0;
  #lastTurnAt = Date.now();
  #first: QueuedAsset | undefined;
  #last: QueuedAsset | undefined;
  #count = 0;
  #stopped: Failure | undefined;

  /** Begins a stream on `frames`. `admit` sees each checksum last, and throws to refuse the asset. */
  constructor(catalog: Catalog, frames: FrameWriter, admit: (checksum: Checksum) => void = ignore) {
    this.#catalog = catalog;
    this.#frames = frames;
    this.#encoder = new BodyEncoder(catalog);
    this.#admit = admit;
    // If the output has failed, so will whatever is written next.
    frames.write(Uint8Array.from(HELLO_FRAME.slice(PREFIX_SIZE))).catch(ignore);
  }

  /** Writes `asset`, and waits if the output is behind. One that is refused leaves no trace. */
  write(asset: AssetInput): Promise<void> {
    const queued = { asset, next: undefined } as QueuedAsset;
    queued.done = new Promise((resolve, reject) => {
      queued.resolve = resolve;
      queued.reject = reject;
    });
    if (this.#stopped) {
      drop(queued, this.#stopped.reason);
    } else if (this.#last) {
      this.#last = this.#last.next = queued;
    } else {
      this.#first = this.#last = queued;
      this.#run();
    }
    return queued.done;
  }

  /** Ends the stream after the assets that are queued, unless it is stopped first. */
  async end(): Promise<void> {
    while (this.#last) await this.#last.done.catch(ignore);
    if (this.#stopped) return;
    this.stop(new TypeError("Cannot send an asset after the search has returned: await each call"));
    const body = Uint8Array.of(END, 0, 0, 0, 0);
    writePrefix("u32le", this.#count, body, 1);
    await this.#frames.write(body);
  }

  /** Ends the stream with an error frame, unless it has ended. Queued calls reject with `reason`. */
  async fail(code: number, message: string, reason: unknown): Promise<void> {
    if (this.#stopped) return;
    this.stop(reason);
    const body = new Uint8Array(2 + MAX_MESSAGE_SIZE);
    body.set([ERROR, code]);
    const { written } = encoder.encodeInto(message, body.subarray(2));
    await this.#frames.write(body.subarray(0, 2 + written));
  }

  /** Writes no more. Queued and later calls reject with `reason`. */
  stop(reason: unknown): void {
    this.#stopped ??= { reason };
    for (let queued = this.#first; queued; queued = queued.next) drop(queued, reason);
    this.#first = this.#last = undefined;
  }

  async #run(): Promise<void> {
    for (let queued = this.#first; queued; queued = this.#first) {
      try {
        const turn = this.#giveWay();
        if (turn) await turn;
        if (this.#stopped) return;
        const body = this.#encoder.encode(queued.asset);
        this.#work = body.length;
        const claimed = queued.asset.checksum;
        if (claimed !== undefined) checkChecksum(claimed);
        const hashed = claimed === undefined || this.#catalog.verify
          ? this.#catalog.hash(body.subarray(CONTENT_START))
          : claimed;
        const checksum = typeof hashed === "string" ? hashed : await hashed;
        if (this.#stopped) return;
        if (claimed !== undefined && claimed !== checksum) {
          throw new AssetError(`The asset that was given as ${claimed} hashes to ${checksum}`, {
            code: "wrong-checksum",
          });
        }
        this.#admit(checksum);
        writeChecksum(checksum, body, 1);
        this.#count++;
        await this.#frames.write(body);
        queued.resolve();
      } catch (error) {
        queued.reject(error);
      }
      if (this.#stopped) return;
      this.#first = queued.next;
    }
    this.#last = undefined;
  }

  /**
   * Comes before an asset, so that one that is refused counts too. The pace knows only bytes, and a
   * search may compute for long over a few, so the clock is read as well.
   */
  #giveWay(): Promise<void> | undefined {
    const isOverdue = Date.now() - this.#lastTurnAt >= MAX_HOLD_MILLISECONDS;
    const turn = this.#pace.spend(FRAME_WORK + this.#work) ?? (isOverdue ? nextTurn() : undefined);
    this.#work = 0;
    return turn?.then(() => void (this.#lastTurnAt = Date.now()));
  }
}

// A client that goes away must not crash a server whose search did not await its calls.
function drop(queued: QueuedAsset, reason: unknown): void {
  queued.done.catch(ignore);
  queued.reject(reason);
}
