import { assertEquals } from "@std/assert";
import { rewriteStream } from "../../../mod.ts";
import { encode, split, toText } from "../../support/bytes.ts";

/** The output for `json`, which must be the same whole and byte by byte. */
export async function rewritten(json: string, options?) {
  const text = await toText(rewriteStream(json, options));
  assertEquals(await toText(rewriteStream(split(encode(json), 1), options)), text);
  return text;
}
