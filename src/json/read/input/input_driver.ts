import { switchOption } from "../../../bytes/arguments.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import type { TextHolder } from "../../../bytes/pieces.ts";
import { ignore, onAbort } from "../../../bytes/settle.ts";
import { Pace } from "../../../bytes/turns.ts";
import { BytePuller } from "../../../io/byte_puller.ts";
import { openContent } from "../../../io/source.ts";
import type { ByteSource } from "../../../io/types.ts";
import { fastestScan, isSurelyUtf8 } from "../../scan/fastest_scan.ts";
import { TokenCursor } from "../../scan/token_cursor.ts";
import { LineExtraction } from "./line_extraction.ts";
import { openWindow } from "./open_window.ts";
import { type InputOptions, type InputSettings, toInputSettings } from "./options.ts";
import { inputTooLong } from "./raw_input.ts";
import { type RecordListener, RecordSkipper } from "./record_skipper.ts";

/** Callbacks for bad records and for `extract`. */
export interface InputListeners {
  /** If given, bad records are reported to it and skipped. */
  onBadRecord?: RecordListener | undefined;
  /** If given, `extract` may show a value before it is certain, and calls this to take it back. */
  onRetract?: (() => void) | undefined;
}

/** The fixed cost of one `cursor.advance`, in bytes of work toward the next event loop turn. */
const ADVANCE_WORK = 128;
const FILE_NAME = /^(?:(?:https?|file):\/\/\S+|[^"[{\n]+\.(?:\w*json[\w]?|txt|log|har)(?:\.gz)?)$/i;

function fileNameHint(source: unknown): string | undefined {
  if (typeof source !== "string" || source.length > 1024 || !FILE_NAME.test(source)) return;
  return "a string is read as the JSON itself, not as a file name or a URL, " +
    "so pass the opened file, its stream, or a Response";
}

/**
 * Feeds a cursor from a source, and yields to the event loop during long work. Any failure cancels
 * the source.
 */
export class InputDriver {
  readonly cursor: TokenCursor;
  readonly settings: InputSettings;
  #puller: BytePuller;
  #pullChunk: () => boolean;
  #pace = new Pace();
  #failure = new FailureLatch();
  #isWaiting = false;
  #chunkPromise: Promise<void> | undefined;
  #turn: Promise<void> | undefined;
  #deliveredOffset: number | undefined;
  #resolveChunkPromise: () => void = ignore;
  #chunkListener: () => void = ignore;
  #removeAbortListener: () => void = ignore;
  #failureListeners: ((reason: unknown) => void)[] = [];

  constructor(source: ByteSource, options: InputOptions, listeners?: InputListeners) {
    const settings = this.settings = toInputSettings(options);
    switchOption("decompress", options.decompress);
    const { cursor: chunks, length, isRequest } = openContent(source, options);
    const origin = { length, isRequest, hint: fileNameHint(source) };
    this.#puller = new BytePuller(chunks, options.preventCancel);
    this.#pullChunk = this.#puller.pullingFor(this.#endWait, (error) => this.fail(error));
    const window = openWindow(this.#puller, settings, {
      scanner: fastestScan,
      lineExtraction: LineExtraction,
      isClean: isSurelyUtf8,
      origin,
      skipper: listeners?.onBadRecord && new RecordSkipper(listeners.onBadRecord),
      onRetract: listeners?.onRetract,
    });
    this.cursor = new TokenCursor(window, settings.maxValueSize);
    const { signal } = options;
    if (signal?.aborted) this.fail(signal.reason);
    else if ((length ?? 0) > settings.maxBytes) this.fail(inputTooLong(settings.maxBytes, origin));
    else this.#removeAbortListener = onAbort(signal, (reason) => this.fail(reason));
  }

  get hasFailed(): boolean {
    return this.#failure.hasFailed;
  }

  /** What to await after `advance` has returned false. It never rejects. */
  get pending(): Promise<void> | undefined {
    if (!this.#isWaiting) return this.#turn;
    return this.#chunkPromise ??= new Promise((resolve) => this.#resolveChunkPromise = resolve);
  }

  /** A promise for the event loop's next turn if it is time to yield, and otherwise `undefined`. */
  get turn(): Promise<void> | undefined {
    return this.#turn;
  }

  /** Whether the source has been asked for more, and has not answered. */
  get isWaiting(): boolean {
    return this.#isWaiting;
  }

  /**
   * Calls `listener` when the source answers or reading fails. Use it only while `isWaiting`. It is
   * cheaper than awaiting `pending`.
   */
  onArrival(listener: () => void): void {
    this.#chunkListener = listener;
  }

  /**
   * Passes each string chunk that arrives asynchronously to `holder`. If `holder` returns true, the
   * chunk is not scanned yet, but joined to the next chunk.
   */
  holdText(holder: TextHolder): void {
    this.#puller.holds = (text, held, offset) => this.#isWaiting && holder(text, held, offset);
  }

  /** Throws if reading has failed or was cancelled. */
  check(): void {
    this.#failure.throwIfFailed();
  }

  /**
   * Scans more input, and keeps the bytes from `keepFrom` on. Returns false at the end, or if
   * `pending` must be awaited first. If `mayYield` is false, it never stops for the event loop.
   */
  advance(keepFrom: number = Infinity, mayYield: boolean = true): boolean {
    this.check();
    const { cursor } = this;
    try {
      while (!(mayYield && this.#turn)) {
        const { scanned } = cursor;
        const hasMore = cursor.advance(keepFrom);
        if (cursor.isFinished) this.#removeAbortListener();
        else this.spend(Math.abs(cursor.scanned - scanned) + ADVANCE_WORK);
        // `cursor.advance` can run `onProgress` or `onError`, which may stop the reading.
        this.check();
        if (hasMore) return true;
        if (cursor.isFinished || this.#isWaiting || this.#pull()) break;
      }
      return false;
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Counts work, in bytes, toward the next yield. Returns false if `turn` must be awaited. */
  spend(work: number): boolean {
    this.#turn ??= this.#pace.spend(work)?.then(this.#endTurn);
    return this.#turn === undefined;
  }

  /**
   * Records how much of the input the caller has received. With `preventCancel`, `fail` gives the
   * bytes after `offset` back to the source. If `offset` is `undefined`, `cursor.consumed` is used.
   */
  setDeliveredOffset(offset: number | undefined): void {
    this.#deliveredOffset = offset;
  }

  /**
   * Stops reading for good, after an error or because the caller wants no more. Cancels the source,
   * or releases it with `preventCancel`.
   */
  fail(reason: unknown): void {
    if (!this.#failure.fail(reason)) return;
    this.#removeAbortListener();
    const { cursor } = this;
    this.#puller.cancel(reason, cursor.bytesFrom(this.#deliveredOffset ?? cursor.consumed));
    this.#endWait();
    for (const listener of this.#failureListeners.splice(0)) listener(reason);
  }

  /** Calls `listener` on failure, and returns the function that stops listening. */
  onFail(listener: (reason: unknown) => void): () => void {
    if (this.#failure.hasFailed) listener(this.#failure.reason);
    else this.#failureListeners.push(listener);
    return () => {
      const index = this.#failureListeners.indexOf(listener);
      if (index >= 0) this.#failureListeners.splice(index, 1);
    };
  }

  /** Asks the source for more. True if the answer must be awaited. */
  #pull(): boolean {
    const mustWait = this.#pullChunk();
    this.check();
    return this.#isWaiting = mustWait;
  }

  #endWait = (): void => {
    if (!this.#isWaiting) return;
    this.#isWaiting = false;
    if (this.#chunkPromise) this.#resolveChunkPromise();
    this.#chunkPromise = undefined;
    const listener = this.#chunkListener;
    this.#chunkListener = ignore;
    listener();
  };

  #endTurn = (): void => this.#turn = undefined;
}
