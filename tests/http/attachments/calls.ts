/** What the tests of `Attachments` share. */
import { Buffer } from "node:buffer";

/** For calls that end in a `spy`, or are refused. */
export const URL_UNUSED = "http://127.0.0.1/";
export const JSON_TYPE = { "content-type": "application/json" };

export const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");

/** A call as a client makes it, with `JSON.stringify`. */
export function post(value: unknown, init?: RequestInit): RequestInit {
  return { method: "POST", headers: JSON_TYPE, body: JSON.stringify(value), ...init };
}

/** A `fetch` that keeps what it is given. */
export function spy() {
  const sent: { init: RequestInit; text: string }[] = [];
  const fetch = async (input, init) => {
    const entry = { init, text: "" };
    sent.push(entry);
    entry.text = await new Request(input, init).text();
    return new Response();
  };
  return { fetch, sent };
}
