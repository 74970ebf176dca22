import { checkRange, describe } from "../../bytes/arguments.ts";
import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { detach, isThenable } from "../../bytes/settle.ts";
import type { Catalog } from "./catalog.ts";
import type { AssetInput } from "../types.ts";
import { ASSET, CONTENT_START } from "../wire.ts";

/**
 * Builds the bodies of asset frames, one at a time, in memory that it reuses. A frame's length and
 * checksum come before its payload, so the whole body is built before any of it is sent.
 */
export class BodyEncoder {
  #catalog: Catalog;
  #queue = new ByteQueue();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /**
   * Returns the body for `asset`, *borrowed* until the next call. The body's checksum field is left
   * for the caller to fill.
   */
  encode(asset: AssetInput): Uint8Array<ArrayBuffer> {
    if (typeof asset !== "object" || asset === null || !("kind" in asset)) {
      throw new TypeError(`An asset must be { kind, value }, got ${describe(asset)}`);
    }
    const { name, nameBytes, kind } = this.#catalog.kindNamed(asset.kind);
    const queue = this.#queue;
    const headerSize = CONTENT_START + 1 + nameBytes.length;
    queue.end = 0;
    queue.reserve(headerSize);
    queue.bytes[0] = ASSET;
    queue.bytes[CONTENT_START] = nameBytes.length;
    queue.bytes.set(nameBytes, CONTENT_START + 1);
    queue.end = headerSize;

    const output = new PayloadWriter(queue, this.#catalog, name);
    try {
      const result: unknown = kind.encode(asset.value, output);
      if (isThenable(result)) {
        detach(() => result);
        throw new TypeError(`The kind ${describe(name)} must encode synchronously`);
      }
      output.checkSize();
    } finally {
      output.isOpen = false;
    }
    return queue.bytes.subarray(0, queue.end);
  }
}

/** The `output` that is passed to a kind's `encode`. It is valid for that one call. */
class PayloadWriter implements BufferWriter {
  isOpen = true;
  #queue: ByteQueue;
  #catalog: Catalog;
  #name: string;
  #size = 0;
  /** How much of the view that `getBuffer` returned is still unused. */
  #lent = 0;

  constructor(queue: ByteQueue, catalog: Catalog, name: string) {
    this.#queue = queue;
    this.#catalog = catalog;
    this.#name = name;
  }

  getBuffer(minSize: number = 0): Uint8Array<ArrayBuffer> {
    this.#checkOpen();
    checkRange("minSize", minSize, 0, Infinity);
    const queue = this.#queue;
    queue.reserve(minSize || 1);
    this.#lent = queue.bytes.length - queue.end;
    return queue.bytes.subarray(queue.end);
  }

  advance(count: number): void {
    this.#checkOpen();
    checkRange("The count to advance by", count, 0, this.#lent);
    this.#lent -= count;
    this.#size += count;
    this.checkSize();
    this.#queue.end += count;
  }

  checkSize(): void {
    if (this.#size > this.#catalog.maxAssetSize) {
      throw this.#catalog.tooLarge(`An asset of kind ${describe(this.#name)}`);
    }
  }

  #checkOpen(): void {
    if (!this.isOpen) throw new TypeError("Cannot write to an asset after its encode has returned");
  }
}
