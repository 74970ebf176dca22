/**
 * The server's side of one connection. It answers requests one at a time, in order. Meanwhile it
 * reads a bounded number of later ones into a queue, so that it sees a cancel that comes behind
 * them.
 */
import { abortError, ignore, onAbort } from "../../bytes/settle.ts";
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { isAssetFailure } from "../asset_error.ts";
import { claimConnection } from "../connection.ts";
import { MessageBuilder } from "../message_builder.ts";
import { isStore } from "../options.ts";
import { FRAME_WORK, PollPace, REQUEST_WORK } from "../pacing.ts";
import type { Connection } from "../types.ts";
import {
  BAD_REQUEST,
  CANCEL_FRAME,
  HELLO_FRAME,
  PIPELINE_SIZE,
  REQUEST_OVERHEAD,
} from "../wire.ts";
import { type Answer, ReplyAnswer, SearchAnswer } from "./answer.ts";
import { type AssetRequest, RequestInput, type RequestReader } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";
import { StoreAnswer } from "./store_answer.ts";
import { answerMissing, errorReplyFor, IncomingUpload, type Reply } from "./uploads.ts";

/** A request that has been read, and whose answer has not finished. */
interface QueuedAnswer {
  begin(): Answer;
  /** What the request counts against `PIPELINE_SIZE`. */
  cost: number;
  /** False if the reply is already known, so that there is no work to stop. */
  isCancellable: boolean;
  isCancelled: boolean;
  /** Whether this is the reply to a recall, which the client only skips. */
  isRecall: boolean;
}

export class ServedConnection {
  /** Settles when the connection has ended. */
  readonly closed: Promise<void>;
  #resolve: () => void = ignore;
  #reject: (reason: unknown) => void = ignore;
  #settings: ServerSettings;
  #output: PipeWriter;
  #release: () => void;
  #frames: FrameWriter;
  #input: RequestInput;
  #scanner: FrameScanner;
  #unlisten: () => void = ignore;
  /** Yields to the event loop between small requests. A large request or answer has its own pace. */
  #pace = new PollPace(() => this.#advance());
  /**
   * What is being read:
   * - "between": nothing, until the next request begins.
   * - A `RequestReader`: a request.
   * - An `AbortController`: the assets of a `put`, which that controller aborts.
   * - "skipping": the rest of a refused request.
   * - "ended": nothing more, because the input has ended or the frame boundaries are lost.
   */
  #reading: "between" | RequestReader | AbortController | "skipping" | "ended" = "between";
  /** Where the current request begins in the input. */
  #requestOffset = 0;
  #queue: QueuedAnswer[] = [];
  /** The total cost of the queued answers that have not begun. */
  #queuedCost = 0;
  /** The first answer in the queue, once it has begun. */
  #answer: Answer | undefined;
  /**
   * Whether the client has sent a cancel or a recall since its last request, or left with every
   * request answered.
   */
  #isClientDone = false;
  #state: "open" | "closing" | "closed" = "open";

  constructor(settings: ServerSettings, connection: Connection, signal: AbortSignal | undefined) {
    this.#settings = settings;
    ({ output: this.#output, release: this.#release } = claimConnection(connection));
    this.#frames = new FrameWriter(this.#output, { maxFrameSize: Infinity });
    this.#input = new RequestInput(connection.readable, settings);
    this.#scanner = this.#input.scanner;
    this.#scanner.onReady = () => this.#advance();
    this.closed = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    // One client's broken connection must not crash a server that does not await each `serve`.
    this.closed.catch(ignore);
    if (signal?.aborted) this.#fail(signal.reason);
    else this.#unlisten = onAbort(signal, (reason) => this.#fail(reason));
    channelOf(this.#output).onStop((reason) => this.#onTransportFailure(reason));
    this.#advance();
  }

  #advance(): void {
    try {
      while (
        this.#state === "open" && !this.#pace.isYielding &&
        (this.#stepOutput() || this.#stepInput())
      );
    } catch (error) {
      this.#onTransportFailure(error);
    }
  }

  /** Begins the next answer, or closes the output after the last. False if there is nothing to do. */
  #stepOutput(): boolean {
    if (this.#answer) return false;
    const queued = this.#queue[0];
    if (!queued) {
      if (this.#reading !== "ended") return false;
      this.#state = "closing";
      this.#output.close().then(
        () => this.#end(undefined),
        (error) => this.#onTransportFailure(error),
      );
      return true;
    }
    this.#queuedCost -= queued.cost;
    this.#answer = queued.begin();
    if (queued.isCancelled && queued.isCancellable) this.#answer.cancel();
    this.#answer.finished.then(() => {
      this.#queue.shift();
      this.#answer = undefined;
      this.#pace.spend(REQUEST_WORK);
      this.#advance();
    });
    return true;
  }

  /** Handles the next piece of input. False if there is none to handle for now. */
  #stepInput(): boolean {
    const reading = this.#reading;
    if (reading === "ended" || reading instanceof AbortController) return false;
    if (typeof reading === "object") return this.#readRequest(reading);

    const scanner = this.#scanner;
    const isCancel = this.#nextBytesAre(CANCEL_FRAME, CANCEL_FRAME.length);
    if (isCancel === undefined) return false;
    if (isCancel) {
      this.#cancel(1);
      this.#pace.spend(FRAME_WORK);
      return scanner.next();
    }
    if (scanner.peek(0) < 0) {
      this.#isClientDone ||= this.#queue.length === 0;
      this.#reading = "ended";
      return true;
    }
    if (reading === "skipping") {
      const isHello = this.#nextBytesAre(HELLO_FRAME, HELLO_FRAME.length - 1);
      if (isHello === undefined) return false;
      if (!isHello) return this.#skipFrame();
    }
    if (this.#queuedCost >= 4 * PIPELINE_SIZE) return false;
    this.#requestOffset = scanner.offset;
    this.#reading = this.#input.beginRequest();
    return true;
  }

  #readRequest(reader: RequestReader): boolean {
    let request: AssetRequest | undefined;
    try {
      request = reader.poll();
    } catch (error) {
      if (!isAssetFailure(error)) throw error;
      const isQuery = reader.request.type === "missing";
      this.#enqueueReply(
        isQuery ? errorReplyFor(error) : { code: BAD_REQUEST, message: error.message },
      );
      this.#reading = reader.isFramingIntact ? "skipping" : "ended";
      return true;
    }
    if (!request) return false;
    this.#reading = "between";
    const settings = this.#settings;
    const { type, wanted, context } = request;
    if (type !== "recall") this.#isClientDone = false;
    if (type === "get") {
      const { source } = settings;
      this.#enqueue(() =>
        isStore(source)
          ? new StoreAnswer({ settings, store: source, wanted, context }, this.#output)
          : new SearchAnswer(settings, source, this.#frames, wanted, context)
      );
    } else if (type === "missing") {
      this.#enqueue(() =>
        new ReplyAnswer(
          this.#output,
          (signal) => answerMissing(settings, wanted, { ...context, signal }),
        )
      );
    } else if (type === "put") {
      this.#receiveUpload(request).catch((error) => this.#onTransportFailure(error));
    } else {
      this.#cancel(request.distance);
      this.#enqueueReply(new MessageBuilder().end());
      this.#queue.at(-1)!.isRecall = true;
    }
    return true;
  }

  /**
   * Stores the assets as they arrive, even if earlier answers are still queued. Only the reply
   * waits.
   */
  async #receiveUpload({ context }: AssetRequest): Promise<void> {
    const { signal } = this.#reading = new AbortController();
    const upload = new IncomingUpload(this.#settings, this.#input);
    const reply = await upload.receive({ ...context, signal });
    this.#scanner.onReady = () => this.#advance();
    this.#requestOffset = this.#scanner.offset;
    this.#enqueueReply(reply);
    if (!upload.isFramingIntact) this.#reading = "ended";
    else this.#reading = "code" in reply ? "skipping" : "between";
    this.#advance();
  }

  #enqueue(begin: () => Answer, isCancellable = true): void {
    const cost = this.#scanner.offset - this.#requestOffset + REQUEST_OVERHEAD;
    this.#queue.push({ begin, cost, isCancellable, isCancelled: false, isRecall: false });
    this.#queuedCost += cost;
    this.#pace.spend(FRAME_WORK);
  }

  #enqueueReply(reply: Reply): void {
    this.#enqueue(() => new ReplyAnswer(this.#output, () => reply), false);
  }

  /** Cancels the request that was read `distance` requests ago, unless its answer has finished. */
  #cancel(distance: number): void {
    const queued = this.#queue[this.#queue.length - distance];
    if (distance > 0) this.#isClientDone = true;
    if (!queued) return;
    queued.isCancelled = true;
    if (queued.isCancellable && queued === this.#queue[0]) this.#answer?.cancel();
  }

  /**
   * Whether the next input is the first `count` bytes of `frame`. `undefined` if too few have
   * arrived.
   */
  #nextBytesAre(frame: readonly number[], count: number): boolean | undefined {
    for (let index = 0; index < count; index++) {
      const byte = this.#scanner.peek(index);
      if (byte !== frame[index]) return byte < 0 && !this.#scanner.isEnded ? undefined : false;
    }
    return true;
  }

  /** Discards a frame of a refused request. */
  #skipFrame(): boolean {
    const scanner = this.#scanner;
    try {
      if (!scanner.next()) return false;
      this.#pace.spend(FRAME_WORK + scanner.end - scanner.start);
    } catch (error) {
      if (!scanner.isEnded && !isAssetFailure(error)) throw error;
      this.#reading = "ended";
    }
    return true;
  }

  /** The input or the output has failed. No `reason` means that the client stopped reading. */
  #onTransportFailure(reason: unknown): void {
    const isNothingLost = this.#isClientDone &&
      this.#queue.every((queued) => queued.isCancelled || queued.isRecall);
    if (reason === undefined || isNothingLost) this.#end(reason);
    else this.#fail(reason);
  }

  /** Ends the connection, and rejects `closed` unless it has settled. */
  #fail(reason: unknown): void {
    if (this.#state !== "closed") this.#reject(reason);
    this.#end(reason);
  }

  /** Stops all work, releases the connection, and resolves `closed` unless it has settled. */
  #end(reason: unknown): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#unlisten();
    const why = reason ?? abortError("The client stopped reading");
    this.#answer?.stop(why);
    if (this.#reading instanceof AbortController) this.#reading.abort(why);
    this.#frames.abort(reason);
    this.#input.close(reason);
    this.#release();
    this.#resolve();
  }
}
