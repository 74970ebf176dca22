import { LimitError } from "../../bytes/limit_error.ts";
import { abortError, ignore, onAbort } from "../../bytes/settle.ts";
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import type { Failure } from "../../bytes/failure.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { Answer, type ServerSettings } from "./answer.ts";
import { AssetError } from "../asset_error.ts";
import { AssetStreamWriter } from "../codec/stream_writer.ts";
import { openWritable } from "../connection.ts";
import { FRAME_WORK, PollPace, REQUEST_WORK } from "../pacing.ts";
import { RequestReader, scanRequests } from "./request_reader.ts";
import type { Connection } from "../types.ts";
import { BAD_REQUEST, CANCEL_FRAME, HELLO_FRAME } from "../wire.ts";

/** The server's side of one connection: it reads a request, answers it, and begins again. */
export class ServedConnection {
  /** Settles when the connection has ended. */
  readonly closed: Promise<void>;
  #resolve: () => void = ignore;
  #reject: (reason: unknown) => void = ignore;
  #settings: ServerSettings;
  #output: PipeWriter;
  #frames: FrameWriter;
  #scanner: FrameScanner;
  #unlisten: () => void = ignore;
  /** For an endless run of small things: each request and each answer has a pace of its own. */
  #pace = new PollPace(() => this.#advance());
  #request: RequestReader | undefined;
  #answer: Answer | undefined;
  /** An error frame or the close is on its way out, and reading waits for that. */
  #isPaused = false;
  /** The rest of a refused request is being passed over. */
  #isSkipping = false;
  /** The input ended while an answer was still owed. */
  #isHalfClosed = false;
  /** The client has cancelled, or left between requests: if the output fails now, nothing is lost. */
  #isClientDone = false;
  #isOver = false;

  constructor(settings: ServerSettings, connection: Connection, signal: AbortSignal | undefined) {
    this.#settings = settings;
    this.#output = openWritable(connection);
    this.#frames = new FrameWriter(this.#output, { maxFrameSize: Infinity });
    this.#scanner = scanRequests(connection.readable, settings.maxWanted);
    this.#scanner.onReady = () => this.#advance();
    this.closed = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    // One client's broken connection must not crash a server that does not await each `serve`.
    this.closed.catch(ignore);
    if (signal?.aborted) this.#end({ reason: signal.reason });
    else this.#unlisten = onAbort(signal, (reason) => this.#end({ reason }));
    channelOf(this.#output).onStop((reason) => this.#break(reason));
    this.#advance();
  }

  #advance(): void {
    try {
      while (!this.#isOver && !this.#isPaused && !this.#pace.isGivingWay && this.#step());
    } catch (error) {
      const request = this.#request;
      this.#request = undefined;
      const isRefusal = error instanceof AssetError || error instanceof LimitError;
      if (!isRefusal || this.#answer) this.#break(error);
      else if (this.#isSkipping) this.#close();
      else this.#refuse(error, request?.isFramingIntact ?? false);
    }
  }

  /** Does the next thing that the input allows. False if it must wait. */
  #step(): boolean {
    const scanner = this.#scanner;
    if (this.#request) {
      const asked = this.#request.poll();
      if (!asked) return false;
      this.#request = undefined;
      this.#answer = new Answer(this.#settings, this.#frames, asked);
      this.#answer.finished.then(() => {
        this.#answer = undefined;
        this.#pace.spend(REQUEST_WORK);
        this.#advance();
      });
      return true;
    }

    const isCancel = this.#comesNext(CANCEL_FRAME, CANCEL_FRAME.length);
    if (isCancel === undefined) return false;
    if (isCancel) {
      this.#isClientDone = true;
      this.#answer?.cancel();
      this.#pace.spend(FRAME_WORK);
      return scanner.next();
    }
    // A request that comes early waits its turn, and a client that has said all it will is answered.
    if (this.#answer) {
      this.#isHalfClosed = scanner.isEnded;
      return false;
    }
    if (scanner.peek(0) < 0) {
      this.#isClientDone ||= !this.#isHalfClosed;
      this.#close();
      return false;
    }
    if (this.#isSkipping) {
      const isHello = this.#comesNext(HELLO_FRAME, HELLO_FRAME.length - 1);
      if (isHello === undefined) return false;
      if (!isHello) return this.#skipFrame();
    }
    this.#isSkipping = this.#isClientDone = false;
    this.#request = new RequestReader(scanner, this.#settings.maxWanted);
    return true;
  }

  /** Whether the input goes on with `count` bytes of `frame`, or `undefined` if it is too soon to say. */
  #comesNext(frame: readonly number[], count: number): boolean | undefined {
    for (let index = 0; index < count; index++) {
      const byte = this.#scanner.peek(index);
      if (byte !== frame[index]) return byte < 0 && !this.#scanner.isEnded ? undefined : false;
    }
    return true;
  }

  #skipFrame(): boolean {
    try {
      const scanner = this.#scanner;
      if (!scanner.next()) return false;
      this.#pace.spend(FRAME_WORK + scanner.end - scanner.start);
      return true;
    } catch (error) {
      if (!this.#scanner.isEnded) throw error;
      this.#close();
      return false;
    }
  }

  /** Answers a bad request. Unless it is known where its frames end, nothing more can be read. */
  #refuse(error: Error, isFramingIntact: boolean): void {
    const writer = new AssetStreamWriter(this.#settings.catalog, this.#frames);
    this.#isPaused = this.#isSkipping = true;
    writer.fail(BAD_REQUEST, error.message, error).then(() => {
      if (!isFramingIntact) return this.#close();
      this.#isPaused = false;
      this.#pace.spend(REQUEST_WORK);
      this.#advance();
    }, ignore);
  }

  #close(): void {
    this.#isPaused = true;
    this.#output.close().then(() => this.#end(undefined), (error) => this.#break(error));
  }

  /** A direction has failed, or with no `reason` the client has stopped reading. */
  #break(reason: unknown): void {
    this.#end(reason === undefined || this.#isClientDone ? undefined : { reason }, reason);
  }

  #end(failure: Failure | undefined, reason: unknown = failure?.reason): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#unlisten();
    this.#answer?.stop(reason ?? abortError("The client stopped reading"));
    this.#frames.abort(reason);
    this.#scanner.cancel(reason);
    if (failure) this.#reject(failure.reason);
    else this.#resolve();
  }
}
