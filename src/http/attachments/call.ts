/** The arguments of a call to `fetch`, whose first argument may be a URL or a `Request`. */
import { REQUEST_MEMBERS, withInherited } from "../init.ts";

type FetchInput = string | URL | Request;

/** A function like `fetch`. */
export type Fetch = (input: FetchInput, init?: RequestInit) => Promise<Response>;

/** One call of `fetch`. A setting that is missing from `init` is taken from the `Request`. */
export interface FetchCall {
  input: FetchInput;
  init: RequestInit;
  request: Request | undefined;
  url: string;
  method: string;
  /** A copy of the headers, which may be changed. */
  headers: Headers;
  signal: AbortSignal | null | undefined;
  redirect: string;
}

/** Normalizes the arguments of `fetch`, without changing them. */
export function toCall(input: FetchInput, given: RequestInit | undefined): FetchCall {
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
