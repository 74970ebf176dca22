/** Reading `init` as `fetch` and `Response` do, where a member counts even if it is inherited. */
import { checkOptions } from "../bytes/check_options.ts";
import { WRITE_OPTION_NAMES } from "../json/write/internal.ts";

/** The members of a `RequestInit`, except `duplex`, which every `Request` has even if nobody set it. */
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

/** The members of a `ResponseInit`. */
export const RESPONSE_MEMBERS = ["headers", "status", "statusText"] as const;

/** A plain copy of `init`'s own members, and of those in `names` that it inherits. */
export function withInherited<T extends object>(init: T, names: readonly string[]): T {
  const copy = { ...init };
  for (const name of names as (keyof T)[]) {
    if (name in copy || init[name] === undefined) continue;
    // A page's own request has this mode, and no other request may be given it.
    if (name !== "mode" || init[name] !== "navigate") copy[name] = init[name];
  }
  return copy;
}

/**
 * Refuses a mistyped write option, `headers`, or one of `names`. The other members of `init` are left
 * to `fetch`, since each runtime and framework adds its own.
 */
export function checkInit(init: object, ...names: string[]): void {
  // A `Request` or a `Response` has no mistyped member.
  if (!("bodyUsed" in Object(init))) {
    checkOptions(init, [...WRITE_OPTION_NAMES, "headers", ...names]);
  }
}
