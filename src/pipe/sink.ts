import { describe } from "../bytes/arguments.ts";
import { abortError, detach, ignore } from "../bytes/settle.ts";
import type { Channel } from "./channel.ts";

/** An opened sink: the one shape in which Sluice pushes to anything. */
export interface Sink {
  write(chunk: Uint8Array<ArrayBuffer>): unknown;
  flush?(): unknown;
  close(): unknown;
  abort(reason: unknown): unknown;
  /** Reports a failure that comes between writes. Returns the function that lets go of the sink. */
  watch(fail: (reason: unknown) => void): () => void;
}

interface BunFileSink {
  write(chunk: Uint8Array): unknown;
  flush(): unknown;
  end(error?: unknown): unknown;
}

interface NodeWritable {
  write(chunk: Uint8Array, callback: (error?: unknown) => void): unknown;
  end(callback: (error?: unknown) => void): unknown;
  destroy(error?: unknown): unknown;
  on(event: string, listener: (error?: unknown) => void): unknown;
  off?(event: string, listener: (error?: unknown) => void): unknown;
  destroyed?: boolean;
  errored?: unknown;
  writableFinished?: boolean;
}

const MAX_CHUNK_SIZE = 262144;

function hasMethods(value: unknown, ...names: string[]): boolean {
  return names.every((name) => typeof (value as Record<string, unknown>)?.[name] === "function");
}

/** Opens any sink but a pipe's writer. */
export function openSink(sink: unknown): Sink {
  const writable = (sink as { writable?: unknown } | undefined)?.writable;
  if (hasMethods(sink, "getWriter")) return webSink(sink as WritableStream);
  if (hasMethods(writable, "getWriter")) return webSink(writable as WritableStream);
  if (hasMethods(sink, "write", "end", "destroy", "on")) return nodeSink(sink as NodeWritable);
  if (hasMethods(sink, "write", "flush", "end")) return bunSink(sink as BunFileSink);
  throw new TypeError(
    "A sink must be a PipeWriter, a WritableStream, a Node Writable or a Bun FileSink, " +
      `got ${describe(sink)}`,
  );
}

function webSink(stream: WritableStream): Sink {
  const writer = stream.getWriter();
  return {
    write: (chunk) => writer.write(chunk),
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
    watch(fail) {
      writer.closed.catch(fail);
      return () => writer.releaseLock();
    },
  };
}

function nodeSink(stream: NodeWritable): Sink {
  const call = (start: (done: (error?: unknown) => void) => void): Promise<void> =>
    new Promise((resolve, reject) =>
      start((error) => error ? reject(stream.errored ?? error) : resolve())
    );
  return {
    write: (chunk) => call((done) => stream.write(chunk, done)),
    close: () => call((done) => stream.end(done)),
    abort: (reason) => stream.destroy(reason),
    watch(fail) {
      const onClose = (): void => {
        if (!stream.writableFinished) fail(stream.errored ?? undefined);
      };
      stream.on("error", fail);
      stream.on("close", onClose);
      if (stream.destroyed) queueMicrotask(onClose);
      return () => {
        stream.off?.("close", onClose);
        // A failed stream has yet to emit its error, which would crash the process unheard.
        if (!stream.destroyed && !stream.errored) stream.off?.("error", fail);
      };
    },
  };
}

function bunSink(sink: BunFileSink): Sink {
  return {
    // A FileSink buffers without bound, so its flush is the back-pressure.
    async write(chunk) {
      await sink.write(chunk);
      await sink.flush();
    },
    close: () => sink.end(),
    abort: (reason) => sink.end(reason instanceof Error ? reason : new Error(String(reason))),
    watch: () => ignore,
  };
}

/** Makes `sink` the reading end of `channel`. */
export function drainInto(channel: Channel, sink: Sink, preventClose: boolean): void {
  let isRunning = false;
  let isFinished = false;
  let release = ignore;
  let resolve = ignore;
  const drained = new Promise<void>((onDrained, reject) => {
    resolve = onDrained;
    channel.onStop((reason) => {
      if (isFinished) return;
      if (channel.aborted) detach(() => sink.abort(reason));
      detach(release);
      reject(reason);
    });
  });
  drained.catch(ignore);
  const fail = (reason: unknown): void => {
    if (!isFinished) channel.cancel(reason ?? abortError("The sink closed before the end"));
  };
  const isLive = (): boolean => !channel.aborted && !channel.canceled && !isFinished;

  async function run(): Promise<void> {
    const queue = channel.queue;
    while (isLive()) {
      if (channel.published > 0) {
        const count = Math.min(channel.published, MAX_CHUNK_SIZE);
        const chunk = queue.bytes.slice(queue.start, queue.start + count);
        queue.start += count;
        channel.published -= count;
        // The writer fills the pipe again while the sink is busy with this chunk.
        channel.wakeWriter();
        await sink.write(chunk);
      } else if (channel.isClosed) {
        await (preventClose ? sink.flush?.() : sink.close());
        if (!isLive()) break;
        isFinished = true;
        detach(release);
        resolve();
      } else if (channel.hasNewFlush) {
        channel.hasNewFlush = false;
        if (sink.flush) await sink.flush();
      } else {
        break;
      }
    }
    isRunning = false;
  }

  channel.drained = () => drained;
  channel.wakeReader = () => {
    if (isRunning) return;
    isRunning = true;
    run().catch(fail);
  };
  release = sink.watch(fail);
}
