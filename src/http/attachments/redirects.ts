/** Following a redirect by the rules of `fetch`, which can't itself send a streamed body again. */
import { REQUEST_MEMBERS, withInherited } from "../init.ts";
import type { Call } from "./call.ts";

/** How many redirects `fetch` follows. */
export const MAX_REDIRECTS = 20;

const STATUSES = [301, 302, 303, 307, 308];
const ABOUT_BODY = ["encoding", "language", "length", "location", "type"];
const ABOUT_ORIGIN = ["authorization", "cookie", "host", "proxy-authorization"];

/** Whether `response` sends the client elsewhere. */
export function isRedirect(response: Response): boolean {
  return STATUSES.includes(response.status) && response.headers.has("location");
}

/** The call that a redirect asks for. Its method is GET if the body is not to be sent again. */
export function redirected(call: Call, response: Response): Call {
  const from = new URL(response.url || call.url);
  const to = new URL(response.headers.get("location")!, from);
  if (!/^https?:$/.test(to.protocol)) {
    throw new TypeError(`Cannot follow a redirect to a ${to.protocol} URL`);
  }
  const { status } = response;
  const dropsBody = status === 303 || (status < 303 && call.method.toUpperCase() === "POST");
  const headers = new Headers(call.headers);
  if (dropsBody) ABOUT_BODY.forEach((name) => headers.delete(`content-${name}`));
  if (to.origin !== from.origin) ABOUT_ORIGIN.forEach((name) => headers.delete(name));
  const method = dropsBody ? "GET" : call.method;
  const inherited = call.request && withInherited(call.request, REQUEST_MEMBERS) as RequestInit;
  const init = { ...inherited, ...call.init, method, headers, body: null, signal: call.signal };
  return { ...call, input: to.href, url: to.href, request: undefined, init, method, headers };
}
