import { describe, isBytes } from "../../../bytes/arguments.ts";
import { ByteQueue } from "../../../bytes/byte_queue.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { TextWriter } from "../../../pipe/text_writer.ts";
import type { ByteInput } from "../../scan/byte_input.ts";

/** Buffers the input that has been pushed and is not yet in the window. */
export class PushedInput implements ByteInput {
  isDone = false;
  isText = false;
  #queue = new ByteQueue();
  #text: TextWriter | undefined;

  /** Adds a copy of `chunk`. */
  push(chunk: Uint8Array | string): void {
    if (this.isDone) throw new TypeError("Cannot push after end()");
    if (typeof chunk !== "string" && !isBytes(chunk)) {
      throw new TypeError(`A chunk must be a string or a Uint8Array, got ${describe(chunk)}`);
    }
    const queue = this.#queue;
    if (chunk.length === 0) return;
    if (typeof chunk !== "string") {
      this.#text?.end();
      return queue.push(chunk);
    }
    this.isText = true;
    this.#text ??= new TextWriter({
      getBuffer: (size) => (queue.reserve(size!), queue.bytes.subarray(queue.end)),
      advance: (count) => queue.end += count,
    });
    this.#text.write(chunk);
  }

  end(): void {
    this.#text?.end();
    this.isDone = true;
  }

  take(): Uint8Array | undefined {
    const queue = this.#queue;
    if (queue.length === 0) return undefined;
    return queue.bytes.subarray(queue.start, queue.start += Math.min(queue.length, PIECE_SIZE));
  }
}
