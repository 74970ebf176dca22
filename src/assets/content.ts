/** An asset as bytes, which is how stores, uploads and files handle it. */
import type { LimitError } from "../bytes/limit_error.ts";
import { decoder } from "../bytes/utf8.ts";
import { tooLarge } from "../frames/frame_error.ts";
import type { Checksum } from "./types.ts";

/** The bytes that are hashed and stored for an asset: `kindLength:u8 kind payload`. */
export type Content = Uint8Array<ArrayBuffer>;

/** An asset that has been encoded and hashed. */
export interface EncodedAsset {
  checksum: Checksum;
  content: Content;
}

/** The bytes before the payload, for a kind whose name is ASCII. */
export function kindHeader(name: string): Uint8Array {
  return Uint8Array.from([name.length, ...Array.from(name, (letter) => letter.charCodeAt(0))]);
}

/** Whether `content` is of the kind called `name`, which is ASCII. */
export function hasKind(content: Content, name: string): boolean {
  if (content[0] !== name.length) return false;
  for (let i = 0; i < name.length; i++) if (content[1 + i] !== name.charCodeAt(i)) return false;
  return true;
}

export function kindNameOf(content: Content): string {
  return decoder.decode(content.subarray(1, 1 + content[0]!));
}

export function payloadOf(content: Content): Uint8Array<ArrayBuffer> {
  return content.subarray(1 + content[0]!);
}

/** The payload's size, which is negative if `content` ends inside its kind's name. */
export function payloadSize(content: Content): number {
  return content.length - 1 - (content[0] ?? 0);
}

/** The error for `content` if its payload is longer than `limit`. */
export function sizeError(
  checksum: Checksum,
  content: Content,
  limit: number,
): LimitError | undefined {
  const size = payloadSize(content);
  if (size <= limit) return undefined;
  const error = tooLarge(`The asset ${checksum} of ${size} bytes`, "maxAssetSize", limit);
  return Object.assign(error, { checksum });
}
