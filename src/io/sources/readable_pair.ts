import type { SourceAdapter } from "../cursor.ts";
import { isStream } from "./web_stream.ts";

/** `{ readable }`: a `TransformStream`, `Deno.stdin`, or a `Deno.Conn`, which closes with it. */
export const readablePairSource: SourceAdapter<{ readable: ReadableStream }> = {
  matches: (value) => isStream((value as { readable?: unknown }).readable),
  open: (source, openInner) => openInner(source.readable),
  isOneShot: () => true,
};
