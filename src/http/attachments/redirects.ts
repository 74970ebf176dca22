/** Following redirects as `fetch` would, since `fetch` itself can't resend a streamed body. */
import { REQUEST_MEMBERS, withInherited } from "../init.ts";
import type { FetchCall } from "./call.ts";

/** How many redirects `fetch` follows. */
export const MAX_REDIRECTS = 20;

const STATUSES = [301, 302, 303, 307, 308];
const CONTENT_HEADERS = ["encoding", "language", "length", "location", "type"];
const SAME_ORIGIN_HEADERS = ["authorization", "cookie", "host", "proxy-authorization"];

/** Whether `response` is a redirect that `fetch` would follow. */
export function isRedirect(response: Response): boolean {
  return STATUSES.includes(response.status) && response.headers.has("location");
}

/**
 * The `Location` of `response`, with non-ASCII bytes percent-encoded. `Headers` returns each byte
 * as one character, so a UTF-8 URL would otherwise be garbled.
 */
function locationOf(response: Response): string {
  const location = response.headers.get("location")!;
  // A custom `fetch` may have decoded the UTF-8 already.
  if (/[\u0100-\uffff]/.test(location)) return location;
  return location.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Makes the call that follows a redirect. If the redirect drops the body, the method is GET. */
export function redirectedCall(call: FetchCall, response: Response): FetchCall {
  const from = new URL(response.url || call.url);
  const to = new URL(locationOf(response), from);
  if (!/^https?:$/.test(to.protocol)) {
    throw new TypeError(`Cannot follow a redirect to a ${to.protocol} URL`);
  }
  const { status } = response;
  const dropsBody = status === 303 || (status < 303 && call.method.toUpperCase() === "POST");
  const headers = new Headers(call.headers);
  if (dropsBody) CONTENT_HEADERS.forEach((name) => headers.delete(`content-${name}`));
  if (to.origin !== from.origin) SAME_ORIGIN_HEADERS.forEach((name) => headers.delete(name));
  const method = dropsBody ? "GET" : call.method;
  const inherited = call.request && withInherited(call.request, REQUEST_MEMBERS) as RequestInit;
  const init = { ...inherited, ...call.init, method, headers, body: null, signal: call.signal };
  return { ...call, input: to.href, url: to.href, request: undefined, init, method, headers };
}
