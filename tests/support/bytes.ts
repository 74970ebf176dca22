/** Making, cutting and gathering bytes. */
export const encode = (text: string) => new TextEncoder().encode(text);
export const decode = (bytes: Uint8Array) =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

export function concat(chunks: Uint8Array[]) {
  const bytes = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Seeded noise. */
export function noise(length: number, seed = 1) {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    bytes[i] = seed >>> 24;
  }
  return bytes;
}

/** Cuts `whole` into pieces whose sizes cycle through `sizes`. */
export function split<T extends string | Uint8Array>(whole: T, ...sizes: number[]) {
  const pieces: T[] = [];
  for (let start = 0; start < whole.length;) {
    const size = sizes[pieces.length % sizes.length]!;
    pieces.push(whole.slice(start, start += size) as T);
  }
  return pieces;
}

export async function toArray<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export const toBytes = async (stream: AsyncIterable<Uint8Array>) => concat(await toArray(stream));
export const toText = async (stream: AsyncIterable<Uint8Array>) => decode(await toBytes(stream));

/** `whole` in one piece, and in chunks of bytes whose sizes cycle through `sizes`. */
export const wholeAndSplit = (whole: string, ...sizes: number[]) => [
  whole,
  split(encode(whole), ...sizes),
];
