import { checkRange, limitOption } from "../bytes/arguments.ts";
import { ByteQueue } from "../bytes/byte_queue.ts";
import { ignore } from "../bytes/settle.ts";
import { Host } from "../io/own_source.ts";
import type { PipeOptions } from "./types.ts";

/** How one end stopped early. A reader's `cancel()` has no reason. */
export interface Ending {
  reason: unknown;
}

/** What a writer may ask of a reading end that is a sink. */
export interface Outlet {
  /** Settles when the sink has taken everything and is let go of. */
  readonly closed: Promise<void>;
  /** Calls back once the sink has all that is published now, and never if the pipe stops first. */
  whenDelivered(callback: () => void): void;
}

/**
 * What the two ends of a pipe share. Every count is relative to the start of the queue:
 *
 * ```text
 * start        examined        published          end      capacity
 *   |  examined   |  unexamined    |  unpublished  |  free  |
 * ```
 */
export class Channel {
  readonly queue: ByteQueue = new ByteQueue(true);
  readonly pauseThreshold: number;
  readonly resumeThreshold: number;
  readonly maxBufferSize: number;
  examined = 0;
  published = 0;
  hasNewFlush = false;
  isClosed = false;
  /** A read is waiting for more, so pausing the writer would be a deadlock. */
  isStarved = false;
  /** While this is above 0, small writes add up to so many bytes and wake nobody, and reads wait. */
  batchRoom = 0;
  aborted: Ending | undefined = undefined;
  canceled: Ending | undefined = undefined;
  /** Has the reading end look at the state again. */
  wakeReader: () => void = ignore;
  /** Has the writing end look at the state again. */
  wakeWriter: () => void = ignore;
  /** Where the writing end is a source: moves some of it in, or starts to. False if it must wait. */
  feed: (() => boolean) | undefined = undefined;
  /** The reading end, where that is a sink. */
  outlet: Outlet | undefined = undefined;
  #listeners: ((reason: unknown) => void)[] = [];

  constructor(options: PipeOptions = {}) {
    const pause = limitOption("pauseThreshold", options.pauseThreshold, 65536);
    checkRange("pauseThreshold", Math.min(pause, 1), 1, Infinity);
    const resume = limitOption("resumeThreshold", options.resumeThreshold, Math.floor(pause / 2));
    if (resume > pause) checkRange("resumeThreshold", resume, 0, pause);
    this.pauseThreshold = pause;
    this.resumeThreshold = resume;
    this.maxBufferSize = limitOption("maxBufferSize", options.maxBufferSize, 268435456);
  }

  /** Shows the reader everything that is written. */
  publish(): void {
    this.published = this.queue.end - this.queue.start;
    this.endBatch();
  }

  /** Shows the reader what a batch has published so far. */
  endBatch(): void {
    this.batchRoom = 0;
    this.wakeReader();
  }

  /** Publishes the last bytes. */
  close(): void {
    this.isClosed = this.hasNewFlush = true;
    this.publish();
  }

  /** The writer's failure. */
  abort(reason: unknown): void {
    if (this.aborted || this.canceled) return;
    this.aborted = { reason };
    this.#stop(reason);
  }

  /** The reader's goodbye. */
  cancel(reason: unknown): void {
    if (this.aborted || this.canceled) return;
    this.canceled = { reason };
    this.#stop(reason);
  }

  /** Calls `listener` when either end stops early, and returns the function that stops listening. */
  onStop(listener: (reason: unknown) => void): () => void {
    const ending = this.aborted ?? this.canceled;
    if (ending) listener(ending.reason);
    else this.#listeners.push(listener);
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  #stop(reason: unknown): void {
    this.endBatch();
    this.wakeWriter();
    for (const listener of this.#listeners.splice(0)) listener(reason);
    this.queue.clear();
    this.examined = this.published = 0;
  }
}

/** A private link from an end to its channel. A `WeakMap` would do, but doubles the time in GC. */
class Link extends Host {
  #channel: Channel;

  constructor(end: object, channel: Channel) {
    super(end);
    this.#channel = channel;
  }

  static follow(end: object): Channel | undefined {
    return #channel in end ? end.#channel : undefined;
  }
}

/** The channel of a `PipeReader` or `PipeWriter`, for the layers that are built on them. */
export function channelOf(end: object): Channel {
  return Link.follow(end)!;
}

/** Ties a new end to its channel. The constructors are public only so that Sluice can call them. */
export function attach(end: object, channel: unknown, advice: string): Channel {
  if (!(channel instanceof Channel)) throw new TypeError(`Illegal constructor: use ${advice}`);
  new Link(end, channel);
  return channel;
}
