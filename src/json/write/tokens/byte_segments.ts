/** Writes bytes as the content of a base64 or hex string. */
import { QUOTE } from "../../../bytes/ascii.ts";
import { allocateStaggered } from "../../../bytes/copying.ts";
import { hasNativeCodecs } from "../../../bytes/runtime.ts";
import { encodeNatively } from "../../../kernels/native.ts";
import { encodersFor } from "../../../kernels/select.ts";
import type { Output } from "../output/output.ts";
import type { Segments } from "./segments.ts";

export type ByteEncoding = "base64" | "base64url" | "hex";

/** The choices for an `encoding` option, with the default first. */
export const BYTE_ENCODINGS = ["base64", "base64url", "hex"] as const;

/** The most bytes to encode in one kernel call. A multiple of 3, so no base64 group is split. */
const MAX_KERNEL_INPUT = 49152;
/**
 * The most bytes that are encoded into one chunk of a stream. It is a multiple of 3, and larger
 * than one read of a file. Bun's `fetch` passes each chunk to another thread, so fewer chunks are
 * faster.
 */
export const MAX_CHUNK_INPUT = 540672;
/** The fewest bytes that get a chunk of their own. Copying a smaller piece is cheaper. */
const MIN_CHUNK_INPUT = 24576;

/** The `=` that pads base64. */
const PADDING = 61;

/** Scratch space for `#encodeJoined`. All writers can share it, since it is used synchronously. */
let joinBuffer: Uint8Array | undefined;

/** The length of the text that encodes `size` bytes. */
export function encodedLength(size: number, encoding: ByteEncoding): number {
  if (encoding === "hex") return size * 2;
  return encoding === "base64" ? Math.ceil(size / 3) * 4 : Math.ceil(size * 4 / 3);
}

/** Encodes `bytes` into `target` at `at`. For base64, their length must be a multiple of 3. */
function encodeInto(
  bytes: Uint8Array,
  encoding: ByteEncoding,
  target: Uint8Array,
  at: number,
): void {
  const kernels = encodersFor(bytes.length);
  const fitsKernel = bytes.length <= MAX_KERNEL_INPUT;
  for (let start = 0; start < bytes.length; start += MAX_KERNEL_INPUT) {
    const piece = fitsKernel ? bytes : bytes.subarray(start, start + MAX_KERNEL_INPUT);
    if (encoding === "hex") kernels.encodeHex(piece, target, at);
    else kernels.encodeBase64(piece, encoding === "base64url", target, at);
    at += encodedLength(piece.length, encoding);
  }
}

/** Like `encodeInto`, but allocates the result. */
function encodeChunk(bytes: Uint8Array, encoding: ByteEncoding): Uint8Array<ArrayBuffer> {
  if (hasNativeCodecs()) return encodeNatively(bytes, encoding);
  const chunk = new Uint8Array(encodedLength(bytes.length, encoding));
  encodeInto(bytes, encoding, chunk, 0);
  return chunk;
}

/**
 * Encodes bytes that arrive in pieces. Base64 works on groups of three bytes, so up to two bytes
 * are carried from one piece to the next. If the output takes chunks, a large piece is encoded into
 * a chunk of its own. All other pieces are encoded into the output's borrowed memory.
 */
export class ByteSegments implements Segments {
  readonly kind = "Bytes";
  #output: Output;
  #encoding: ByteEncoding;
  #group = new Uint8Array(3);
  /** How many bytes of `#group` are filled. */
  #carried = 0;

  constructor(output: Output, encoding: ByteEncoding) {
    this.#output = output;
    this.#encoding = encoding;
  }

  whyRefused(part: string | Uint8Array): string | undefined {
    return typeof part === "string" && part !== "" ? "expected bytes, not a string" : undefined;
  }

  write(part: string | Uint8Array): void {
    if (typeof part === "string") return;
    let start = this.#carried > 0 && this.#isChunk(part) ? this.#encodeJoined(part) : 0;
    while (this.#carried > 0 && start < part.length) this.#carry(part[start++]!);
    const end = this.#encoding === "hex" ? part.length : part.length - (part.length - start) % 3;
    for (; start < end; start += MAX_CHUNK_INPUT) {
      const size = Math.min(MAX_CHUNK_INPUT, end - start);
      this.#encode(size === part.length ? part : part.subarray(start, start + size));
    }
    for (let at = end; at < part.length; at++) this.#carry(part[at]!);
  }

  end(): void {
    const output = this.#output;
    if (this.#carried > 0) {
      this.#encode(this.#group.fill(0, this.#carried));
      const missing = 3 - this.#carried;
      if (this.#encoding === "base64") output.bytes.fill(PADDING, output.at - missing, output.at);
      else output.at -= missing;
    }
    output.byte(QUOTE);
  }

  #isChunk(bytes: Uint8Array): boolean {
    return bytes.length >= MIN_CHUNK_INPUT && this.#output.takesChunks;
  }

  #carry(byte: number): void {
    this.#group[this.#carried] = byte;
    this.#carried = (this.#carried + 1) % 3;
    if (this.#carried === 0) this.#encode(this.#group);
  }

  /**
   * Encodes the carried bytes and the start of `part` as one chunk, and returns how much of `part`
   * it used. Joining them takes a copy, but that is cheaper than sending an extra chunk.
   */
  #encodeJoined(part: Uint8Array): number {
    const carried = this.#carried;
    const size = Math.min(Math.floor((carried + part.length) / 3) * 3, MAX_CHUNK_INPUT);
    joinBuffer ??= allocateStaggered(MAX_CHUNK_INPUT);
    joinBuffer.set(this.#group);
    joinBuffer.set(part.subarray(0, size - carried), carried);
    this.#carried = 0;
    this.#output.addChunk(encodeChunk(joinBuffer.subarray(0, size), this.#encoding));
    return size - carried;
  }

  #encode(bytes: Uint8Array): void {
    const output = this.#output;
    if (this.#isChunk(bytes)) return output.addChunk(encodeChunk(bytes, this.#encoding));
    const length = encodedLength(bytes.length, this.#encoding);
    output.reserve(length);
    encodeInto(bytes, this.#encoding, output.bytes, output.at);
    output.at += length;
  }
}
