/** The file that attachments.ts has sent: one block, many times. */
import { noise } from "../../bench/inputs/bytes.ts";

/** Its length is a multiple of three, so that its base64 repeats too. */
export const BLOCK: Uint8Array = noise(65_535);

/** The number of blocks in a file of `megabytes`. */
export const blocksIn = (megabytes: number): number => Math.ceil(megabytes * 1e6 / BLOCK.length);
