/** The arguments of a call to `fetch`, in either of their forms. */
import { REQUEST_MEMBERS, withInherited } from "../init.ts";

/** The first argument of `fetch`. */
export type Target = string | URL | Request;

/** A function like `fetch`. */
export type Fetch = (input: Target, init?: RequestInit) => Promise<Response>;

/** One call, with what `init` leaves out taken from the `Request`. */
export interface FetchCall {
  input: Target;
  init: RequestInit;
  request: Request | undefined;
  url: string;
  method: string;
  /** A copy, free to change. */
  headers: Headers;
  signal: AbortSignal | null | undefined;
  redirect: string;
}

/** Reads the arguments without changing them. */
export function toCall(input: Target, given: RequestInit | undefined): FetchCall {
  const init = withInherited(given ?? {}, REQUEST_MEMBERS);
  const request = typeof input === "object" && "url" in input ? input : undefined;
  return {
    input,
    init,
    request,
    url: request?.url ?? String(input),
    method: init.method ?? request?.method ?? "GET",
    headers: new Headers((init.headers ?? request?.headers) as Headers | undefined),
    signal: init.signal === undefined ? request?.signal : init.signal,
    redirect: init.redirect ?? request?.redirect ?? "follow",
  };
}
