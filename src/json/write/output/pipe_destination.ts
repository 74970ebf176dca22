import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { cancelReason, type Channel, channelOf } from "../../../pipe/channel.ts";
import type { PipeWriter } from "../../../pipe/pipe_writer.ts";
import type { FlushResult } from "../../../pipe/types.ts";
import { Destination } from "./destination.ts";

function throwIfReaderCanceled({ isCompleted }: FlushResult): void {
  if (isCompleted) throw cancelReason(undefined);
}

/** A pipe as a destination. Unlike the pipe itself, this throws if the reader has cancelled. */
export class PipeDestination extends Destination {
  readonly flushSize: number;
  #pipe: PipeWriter;
  #channel: Channel;

  constructor(pipe: PipeWriter) {
    super();
    this.#pipe = pipe;
    this.#channel = channelOf(pipe);
    this.flushSize = Math.min(this.#channel.pauseThreshold, PIECE_SIZE);
  }

  get unflushedBytes(): number {
    return this.#pipe.unflushedBytes;
  }

  getBuffer(minSize?: number): Uint8Array<ArrayBuffer> {
    if (this.#channel.stoppedBy === "reader") throw cancelReason(this.#channel.stopReason);
    return this.#pipe.getBuffer(minSize);
  }

  advance(count: number): void {
    this.#pipe.advance(count);
  }

  flush(options?: { signal?: AbortSignal }): Promise<void> {
    return this.#pipe.flush(options).then(throwIfReaderCanceled);
  }

  override flushInBackground(): Promise<void> {
    // Publish the bytes as a flush, so that a sink with its own buffer flushes too. The empty write
    // that follows waits only until the pipe has room.
    this.#channel.append(NO_BYTES, true);
    return this.#pipe.write(NO_BYTES).then(throwIfReaderCanceled);
  }

  close(): Promise<void> {
    return this.#pipe.close();
  }

  abort(reason: unknown): void {
    this.#pipe.abort(reason);
  }

  onStop(listener: (reason: unknown) => void): () => void {
    return this.#channel.onStop(listener);
  }
}
