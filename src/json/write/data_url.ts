/** The start of a base64 `data:` URL. */
import { describe } from "../../bytes/arguments.ts";
import { sourceType } from "../../io/source.ts";

/** Refuses a `type` option that can't be a media type. */
export function checkMediaType(type: unknown): void {
  if (typeof type === "string" && !/^[^;]*[,#]|[^ -~]/.test(type)) return;
  throw new TypeError(`type must be a media type, such as "image/png", got ${describe(type)}`);
}

/** The text before the encoded bytes. `type` defaults to the source's own media type. */
export function dataUrlPrefix(source: unknown, type?: string): string {
  type ??= sourceType(source) || "application/octet-stream";
  // Escape a comma, which would end the type early, and a "#", which would end the URL.
  const escaped = type.replace(/ *; */g, ";").replace(/[,#]|[^ -~]+/g, encodeURIComponent);
  return `data:${escaped};base64,`;
}
