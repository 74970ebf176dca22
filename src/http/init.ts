/** Reading an `init` object as `fetch` and `new Response` do: inherited members count too. */
import { checkOptions } from "../bytes/check_options.ts";
import { WRITE_OPTION_NAMES } from "../json/write/internal.ts";

/**
 * The keys of `RequestInit`. `duplex` is left out, because a `Request` has that property even if
 * the caller never set it.
 */
export const REQUEST_MEMBERS = [
  "body",
  "cache",
  "credentials",
  "headers",
  "integrity",
  "keepalive",
  "method",
  "mode",
  "priority",
  "redirect",
  "referrer",
  "referrerPolicy",
  "signal",
] as const;

export const RESPONSE_MEMBERS = ["headers", "status", "statusText"] as const;

/** Copies `init` into a plain object, including any inherited members that are in `names`. */
export function withInherited<T extends object>(init: T, names: readonly string[]): T {
  const copy = { ...init };
  for (const name of names as (keyof T)[]) {
    if (name in copy || init[name] === undefined) continue;
    // Skip the mode "navigate", which a `Request` can have but `fetch` refuses.
    if (name !== "mode" || init[name] !== "navigate") copy[name] = init[name];
  }
  return copy;
}

/**
 * Throws if a key of `init` looks like a misspelling of a write option, of `headers`, or of one of
 * `names`. Other keys are allowed, since runtimes and frameworks add their own.
 */
export function checkInit(init: object, ...names: string[]): void {
  // A `Request` or a `Response` needs no check.
  if (!("bodyUsed" in Object(init))) {
    checkOptions(init, [...WRITE_OPTION_NAMES, "headers", ...names]);
  }
}
