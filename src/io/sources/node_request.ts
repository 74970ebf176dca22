import { alreadyRead, contentLength, type HeaderLookup, type SourceAdapter } from "../cursor.ts";
import { hearUntil } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import { isNodeReadable, nodeCursor, type NodeReadable } from "./node_stream.ts";

interface NodeMessage extends NodeReadable {
  method?: unknown;
  statusCode?: unknown;
  headers?: Record<string, string | undefined>;
}

/** The requests whose rest is being thrown away. */
const abandoned = /* @__PURE__ */ new WeakSet<object>();

function headersOf(message: NodeMessage): HeaderLookup {
  return (name) => message.headers?.[name];
}

/** Whether it is an `IncomingMessage` on the server's side, or `node:http2`'s request or stream. */
function isRequest(message: NodeMessage): boolean {
  if (typeof message.method !== "string") return hasMethods(message, "respond", "pushStream");
  return message.headers !== undefined && typeof message.statusCode !== "number";
}

function declaredLength(message: NodeMessage): number | undefined {
  return message.readableDidRead ? undefined : contentLength(headersOf(message));
}

/**
 * A request to a Node server. Destroying it would take the answer with it, and leaving it
 * paused would stall its connection. So its rest is thrown away, as Node does with one never read.
 */
export const nodeRequestSource: SourceAdapter<NodeMessage> = {
  matches: (value) => isNodeReadable(value) && isRequest(value),
  open(message) {
    if (abandoned.has(message)) throw alreadyRead("a request");
    return nodeCursor(message, () => {
      abandoned.add(message);
      if (message.readableEnded) return;
      // With a listener for data it flows, though Node has yet to note that the last reader is gone.
      hearUntil(message, ["data", "error"], ["end", "close"]);
      message.resume();
    });
  },
  isOneShot: () => true,
  size: declaredLength,
  declaredLength,
  requestHeaders: headersOf,
};
