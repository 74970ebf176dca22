/**
 * The server's side of one connection. It answers requests one at a time, in order. Meanwhile it
 * reads a bounded number of later requests into a queue, so that it can see a cancel or recall that
 * follows them.
 */
import { abortError, ignore, onAbort } from "../../bytes/settle.ts";
import { Pace } from "../../bytes/turns.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { isAssetFailure } from "../asset_error.ts";
import { claimConnection } from "../connection.ts";
import { MessageBuilder } from "../message_builder.ts";
import { isStore } from "../options.ts";
import { FRAME_WORK, REQUEST_WORK } from "../pacing.ts";
import type { Connection } from "../types.ts";
import {
  BAD_REQUEST,
  CANCEL_FRAME,
  HELLO_FRAME,
  PIPELINE_SIZE,
  REQUEST_OVERHEAD,
} from "../wire.ts";
import { CANCELLED_REPLY, encodeReply, errorReplyFor, type Reply } from "./reply.ts";
import { type RequestContext, RequestReader, type WantRequest } from "./request_reader.ts";
import { writeSearchAnswer } from "./search_answer.ts";
import type { ServerSettings } from "./settings.ts";
import { storeAnswer } from "./store_answer.ts";
import { unlessCancelled } from "./unless_cancelled.ts";
import { answerMissing, receiveUpload } from "./uploads.ts";

/** The start of a hello frame of any version. */
const ANY_HELLO = /* @__PURE__ */ HELLO_FRAME.slice(0, -1);

/** Writes one answer. If `cancelSignal` aborts, it stops its work and ends the answer early. */
type WriteAnswer = (cancelSignal: AbortSignal) => Promise<void>;

/** An answer that is being written, or is waiting for the earlier answers. */
interface QueuedAnswer {
  /**
   * The size of its request plus `REQUEST_OVERHEAD`. Counts toward the read-ahead limit, which is a
   * multiple of `PIPELINE_SIZE`.
   */
  cost: number;
  canceller: AbortController;
  /** Resolves once the answer has been written and has left the queue. It never rejects. */
  finished: Promise<void>;
  /** Whether it answers a recall. The client discards such an answer, so losing it is harmless. */
  isForRecall: boolean;
}

export class ServedConnection {
  /** Settles when the connection has ended. */
  readonly closed: Promise<void>;
  #resolve: () => void = ignore;
  #reject: (reason: unknown) => void = ignore;
  #isClosed = false;
  #settings: ServerSettings;
  #input: RequestReader;
  #output: PipeWriter;
  #frames: FrameWriter;
  #release: () => void;
  #unlisten: () => void = ignore;
  /** Yields to the event loop between answers. A large answer also yields while it is written. */
  #pace = new Pace();
  #queue: QueuedAnswer[] = [];
  /** The total cost of the queue, without its first answer. */
  #waitingCost = 0;
  /** Aborts the `put` whose assets are being read, if there is one. */
  #upload: AbortController | undefined;
  /** Set after a refused request. The frames up to the next hello are then skipped. */
  #isSkipping = false;
  /**
   * Whether the client may be about to disconnect. Set when it cancels a request, or ends its input
   * while no answer is queued. Any new request except a recall clears it.
   */
  #isClientLeaving = false;

  constructor(settings: ServerSettings, connection: Connection, signal: AbortSignal | undefined) {
    this.#settings = settings;
    ({ output: this.#output, release: this.#release } = claimConnection(connection));
    this.#frames = new FrameWriter(this.#output, { maxFrameSize: Infinity });
    this.#input = new RequestReader(connection.readable, settings);
    this.closed = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    // One client's broken connection must not crash a server that does not await each `serve`.
    this.closed.catch(ignore);
    if (signal?.aborted) this.#fail(signal.reason);
    else this.#unlisten = onAbort(signal, (reason) => this.#fail(reason));
    channelOf(this.#output).onStop((reason) => this.#onTransportFailure(reason));
    this.#serve().catch((error) => this.#onTransportFailure(error));
  }

  async #serve(): Promise<void> {
    await this.#readInput();
    await this.#queue.at(-1)?.finished;
    await this.#output.close();
    this.#end(undefined);
  }

  /** Reads requests and cancels, until the input ends or can no longer be split into frames. */
  async #readInput(): Promise<void> {
    const input = this.#input;
    while (input.scanner.isFramingIntact && !this.#isClosed) {
      const next = await input.until(() => this.#pollInput());
      if (next === "end") {
        this.#isClientLeaving ||= this.#queue.length === 0;
        return;
      } else if (next === "cancel") {
        await this.#pace.spend(FRAME_WORK);
      } else if (next === "frame to skip") {
        await input.nextFrame().catch((error) => {
          if (!isAssetFailure(error)) throw error;
        });
      } else {
        while (this.#waitingCost >= 4 * PIPELINE_SIZE) await this.#queue[0]!.finished;
        await this.#readRequest();
      }
    }
  }

  /**
   * Tells what comes next in the input, or returns `undefined` if too little has arrived. If a
   * cancel frame comes next, this also consumes it and cancels the latest request.
   */
  #pollInput(): "cancel" | "end" | "request" | "frame to skip" | undefined {
    const { scanner } = this.#input;
    const isCancel = this.#nextBytesAre(CANCEL_FRAME);
    if (isCancel === undefined) return undefined;
    if (isCancel) {
      scanner.next();
      this.#cancel(1);
      return "cancel";
    }
    if (scanner.peek(0) < 0) return "end";
    const isRequest = !this.#isSkipping || this.#nextBytesAre(ANY_HELLO);
    if (isRequest === undefined) return undefined;
    return isRequest ? "request" : "frame to skip";
  }

  /** Whether the input continues with `bytes`. `undefined` if too little has arrived to tell. */
  #nextBytesAre(bytes: readonly number[]): boolean | undefined {
    const { scanner } = this.#input;
    for (let index = 0; index < bytes.length; index++) {
      const byte = scanner.peek(index);
      if (byte !== bytes[index]) return byte < 0 && !scanner.isEnded ? undefined : false;
    }
    return true;
  }

  /** Reads one request, and queues its answer. */
  async #readRequest(): Promise<void> {
    const input = this.#input;
    const start = input.scanner.offset;
    const request = await input.read().catch((error) => {
      if (!isAssetFailure(error)) throw error;
      const { message } = error;
      const reply = input.isQuery ? errorReplyFor(error) : { code: BAD_REQUEST, message };
      return { type: "bad" as const, reply };
    });
    if (this.#isClosed) return;
    const size = input.scanner.offset - start;
    this.#isSkipping = request.type === "bad";
    if (request.type !== "recall") this.#isClientLeaving = false;
    switch (request.type) {
      case "get":
        return this.#enqueue(size, (cancelSignal) => this.#answerGet(request, cancelSignal));
      case "missing":
        return this.#enqueue(size, (cancelSignal) => this.#answerMissing(request, cancelSignal));
      case "put":
        return await this.#receiveUpload(request.context);
      case "recall":
        this.#cancel(request.distance);
        return this.#enqueue(size, () => this.#writeReply(new MessageBuilder().end()), true);
      case "bad":
        return this.#enqueue(size, () => this.#writeReply(request.reply));
    }
  }

  /** Stores the assets as they arrive. Only the reply waits for the earlier answers. */
  async #receiveUpload(context: RequestContext): Promise<void> {
    const { signal } = this.#upload = new AbortController();
    const reply = await receiveUpload(this.#settings, this.#input, { ...context, signal });
    this.#upload = undefined;
    this.#isSkipping = "code" in reply;
    this.#enqueue(0, () => this.#writeReply(reply));
  }

  /** Calls `write` once the earlier answers have been written. */
  #enqueue(requestSize: number, write: WriteAnswer, isForRecall = false): void {
    const cost = requestSize + REQUEST_OVERHEAD;
    const canceller = new AbortController();
    const previous = this.#queue.at(-1)?.finished;
    const answer = async (): Promise<void> => {
      await previous;
      await this.#pace.spend(REQUEST_WORK);
      // A failure of the output is reported through `onStop`.
      if (!this.#isClosed) await write(canceller.signal).catch(ignore);
      this.#queue.shift();
      this.#waitingCost -= this.#queue[0]?.cost ?? 0;
    };
    if (previous) this.#waitingCost += cost;
    this.#queue.push({ cost, canceller, finished: answer(), isForRecall });
  }

  /** Cancels the request that was read `distance` requests ago, unless its answer has finished. */
  #cancel(distance: number): void {
    if (distance === 0) return;
    this.#isClientLeaving = true;
    this.#queue.at(-distance)?.canceller.abort(abortError("The client cancelled its request"));
  }

  async #answerGet(request: WantRequest, cancelSignal: AbortSignal): Promise<void> {
    const settings = this.#settings;
    const { source } = settings;
    if (!isStore(source)) {
      return await writeSearchAnswer(settings, source, request, this.#frames, cancelSignal);
    }
    for await (const parts of storeAnswer(settings, source, request, cancelSignal)) {
      for (const part of parts) await this.#output.write(part);
      this.#output.flush().catch(ignore);
    }
  }

  async #answerMissing({ wanted, context }: WantRequest, signal: AbortSignal): Promise<void> {
    const reply = unlessCancelled(
      signal,
      () => answerMissing(this.#settings, wanted, { ...context, signal }),
    );
    await this.#writeReply(await reply.catch(() => CANCELLED_REPLY));
  }

  async #writeReply(reply: Reply): Promise<void> {
    await this.#output.write(encodeReply(reply));
    this.#output.flush().catch(ignore);
  }

  /**
   * Ends the connection after its input or output has failed. `closed` resolves if the client
   * merely stopped reading (`reason` is `undefined`), or if it was leaving and no longer wanted any
   * queued answer. Otherwise `closed` rejects.
   */
  #onTransportFailure(reason: unknown): void {
    const isNothingLost = this.#isClientLeaving &&
      this.#queue.every((answer) => answer.canceller.signal.aborted || answer.isForRecall);
    if (reason === undefined || isNothingLost) this.#end(reason);
    else this.#fail(reason);
  }

  /** Ends the connection, and rejects `closed` unless it has settled. */
  #fail(reason: unknown): void {
    if (!this.#isClosed) this.#reject(reason);
    this.#end(reason);
  }

  /** Stops all work, releases the connection, and resolves `closed` unless it has settled. */
  #end(reason: unknown): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#unlisten();
    const why = reason ?? abortError("The client stopped reading");
    this.#queue[0]?.canceller.abort(why);
    this.#upload?.abort(why);
    this.#output.abort(reason);
    this.#input.close(reason);
    this.#release();
    this.#resolve();
  }
}
