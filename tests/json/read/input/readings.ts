/** Reading one input in several splits, which must all agree. */
import { assertEquals } from "@std/assert";
import { parseItems } from "../../../../mod.ts";
import { encode, split } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";

/** What `read` gives for `input` whole, and in chunks of each of `sizes`. */
export async function inAnyChunks<T>(
  input: string | Uint8Array,
  read: (chunks: Uint8Array[]) => T,
  sizes = [1, 2, 7, 100],
) {
  const bytes = typeof input === "string" ? encode(input) : input;
  const whole = await read([bytes]);
  for (const size of sizes) assertEquals(await read(split(bytes, size)), whole);
  return whole;
}

/** The items of `input`, and then the error if there is one. */
export function itemsOf(input: string | Uint8Array, options = {}, path = "$") {
  return inAnyChunks(input, (chunks) => outcome(parseItems(chunks, path, options)));
}
