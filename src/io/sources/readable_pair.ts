import type { SourceAdapter } from "../cursor.ts";
import { isStream } from "./web_stream.ts";

/** An object with a `readable`, such as a `TransformStream`, `Deno.stdin` or a `Deno.Conn`. */
export const readablePairSource: SourceAdapter<{ readable: ReadableStream }> = {
  matches: (value) => isStream((value as { readable?: unknown }).readable),
  open: (source, openInner) => openInner(source.readable),
};
