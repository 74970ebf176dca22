/** Reading `init` as `fetch` and `Response` do, where a member counts even if it is inherited. */

/** The members of a `RequestInit`. */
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
    if (!(name in copy) && init[name] !== undefined) copy[name] = init[name];
  }
  return copy;
}
