/** Making, cutting, moving and checking the bytes that the rows work on. */
import { Buffer } from "node:buffer";
import type { PipeReader } from "../../mod.ts";
import type { Case, Emit } from "../row.ts";

export const encoder = new TextEncoder();
export const decoder = new TextDecoder();

export const CHUNK_SIZE = 65536;

/** Whole base64 groups that encode to one chunk, so that a bare codec loop needs no carry. */
export const BINARY_CHUNK_SIZE = 49152;

/** A seeded source of numbers from 0 up to 1. */
export function seeded(seed: number): () => number {
  return () => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) / 2 ** 32;
  };
}

/** Bytes that look random and are the same in every run. */
export function noise(size: number): Uint8Array<ArrayBuffer> {
  const random = seeded(0x51c3);
  const words = new Uint32Array(Math.ceil(size / 4));
  for (let i = 0; i < words.length; i++) words[i] = random() * 2 ** 32;
  return new Uint8Array(words.buffer, 0, size);
}

/** Views of `bytes`, each of `size` but the last. */
export function split(
  bytes: Uint8Array,
  size: number = CHUNK_SIZE,
): Uint8Array[] {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) {
    chunks.push(bytes.subarray(at, at + size));
  }
  return chunks;
}

/** A `Buffer` over the same memory. */
export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

interface NativeBase64 {
  toBase64(): string;
  setFromBase64(text: string): { written: number };
}

const hasNativeBase64 = "toBase64" in Uint8Array.prototype;

/** The runtime's own base64 encoder. */
export const toBase64 = (bytes: Uint8Array): string =>
  hasNativeBase64
    ? (bytes as unknown as NativeBase64).toBase64()
    : asBuffer(bytes).toString("base64");

/** Encodes `bytes` into `target` by the runtime's own calls, and returns the length. */
export const encodeBase64Into = (
  bytes: Uint8Array,
  target: Uint8Array,
): number =>
  hasNativeBase64
    ? encoder.encodeInto(toBase64(bytes), target).written
    : asBuffer(target).write(toBase64(bytes), "latin1");

/** Decodes `text` into `target` by the runtime's own calls, and returns the length. */
export const decodeBase64Into = (
  text: Uint8Array,
  target: Uint8Array,
): number =>
  hasNativeBase64
    ? (target as unknown as NativeBase64).setFromBase64(decoder.decode(text))
      .written
    : asBuffer(target).write(asBuffer(text).toString("latin1"), "base64");

/** A web stream that pulls `chunks` one at a time. */
export function streamOf<T>(chunks: Iterable<T>): ReadableStream<T> {
  const iterator = chunks[Symbol.iterator]();
  return new ReadableStream({
    pull(controller) {
      const step = iterator.next();
      if (step.done) controller.close();
      else controller.enqueue(step.value);
    },
  });
}

/** `chunks` as they come from a socket: one `await` each. */
export async function* arriving<T>(chunks: Iterable<T>): AsyncGenerator<T> {
  for (const chunk of chunks) yield chunk;
}

/** The plain stream copy that Sluice is measured against: each chunk goes on as a new one. */
export function copyStream(
  source: ReadableStream<Uint8Array>,
): ReadableStream<Uint8Array> {
  const reader = source.getReader();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(value.slice());
    },
  });
}

/** A web stream that emits what is written to it. */
export const sinkOf = (emit: Emit): WritableStream<Uint8Array> =>
  new WritableStream({ write: (chunk) => emit(chunk) });

/** Emits every chunk of `stream`. */
export async function drainStream(
  stream: ReadableStream<unknown>,
  emit: Emit,
): Promise<void> {
  const reader = stream.getReader();
  for (let step; !(step = await reader.read()).done;) emit(step.value);
}

/** Emits everything in a pipe, borrowed. */
export async function drainPipe(reader: PipeReader, emit: Emit): Promise<void> {
  while (true) {
    const { buffer, isCompleted } = await reader.read();
    emit(buffer);
    reader.advance(buffer.length);
    if (isCompleted) return;
  }
}

/** Throws unless `outputs`, joined, are `expected`. */
export function checkBytes(outputs: unknown[], expected: Uint8Array): void {
  const actual = Buffer.concat(outputs as Uint8Array[]);
  if (actual.equals(expected)) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  throw new Error(
    `Got ${actual.length} bytes for ${expected.length}, and the first wrong one is at ${at}`,
  );
}

/** Throws unless `actual` has the same JSON text as `expected`. */
export function checkValue(actual: unknown, expected: unknown): void {
  checkBytes(
    [encoder.encode(JSON.stringify(actual))],
    encoder.encode(JSON.stringify(expected)),
  );
}

/** A case whose sides must each give the bytes of `json`. */
export function writingCase(json: string, sides: Case["sides"]): Case {
  const expected = encoder.encode(json);
  return {
    bytes: expected.length,
    sides,
    check: (outputs) => checkBytes(outputs, expected),
  };
}
