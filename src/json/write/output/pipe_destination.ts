import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { cancelReason, type Channel, channelOf } from "../../../pipe/channel.ts";
import type { PipeWriter } from "../../../pipe/pipe_writer.ts";
import type { Destination } from "./destination.ts";

/** A pipe as a writer's destination. A reader's cancel, which a pipe only reports, is an error here. */
export class PipeDestination implements Destination {
  readonly flushSize: number;
  #pipe: PipeWriter;
  #channel: Channel;

  constructor(pipe: PipeWriter) {
    this.#pipe = pipe;
    this.#channel = channelOf(pipe);
    this.flushSize = Math.min(this.#channel.pauseThreshold, PIECE_SIZE);
  }

  get unflushedBytes(): number {
    return this.#pipe.unflushedBytes;
  }

  getBuffer(minSize?: number): Uint8Array<ArrayBuffer> {
    if (this.#channel.canceled) throw cancelReason(this.#channel.stopReason);
    return this.#pipe.getBuffer(minSize);
  }

  advance(count: number): void {
    this.#pipe.advance(count);
  }

  flush(options?: { signal?: AbortSignal }): Promise<void> {
    return this.#pipe.flush(options).then(({ isCompleted }) => {
      if (isCompleted) throw cancelReason(undefined);
    });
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
