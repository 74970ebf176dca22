/**
 * Requests to Node's servers, and HTTP/2 streams. Node reports a cut only while it still has an
 * answer to send. After that, a body that was cut or thrown away ends cleanly, or never ends.
 */
import { alreadyRead, contentLength, type HeaderLookup, type SourceAdapter } from "../cursor.ts";
import { ignoreUntil, type NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import {
  type CutCheck,
  destroy,
  isNodeReadable,
  nodeCursor,
  type NodeReadable,
} from "./node_stream.ts";

interface NodeMessage extends NodeReadable {
  readonly method?: unknown;
  readonly statusCode?: unknown;
  readonly headers?: Record<string, string | undefined>;
  readonly readableLength: number;
  push(chunk: unknown, encoding?: unknown): boolean;

  // HTTP/1
  readonly socket?: NodeStream | null;
  /** Whether the whole body has arrived. */
  readonly complete?: boolean;
  /** Whether Node throws the body away. It does so after the answer, unless `_consuming` is set. */
  readonly _dumped?: boolean;
  _consuming?: boolean;

  // HTTP/2
  /** The stream under a request. */
  readonly stream?: NodeMessage;
  readonly endAfterHeaders?: boolean;
  readonly rstCode?: number;
}

/** The requests whose rest is being thrown away. */
const abandoned = /* @__PURE__ */ new WeakSet<object>();
/** For each HTTP/2 stream that was opened, whether all of its data has arrived. */
const hasAllArrived = /* @__PURE__ */ new WeakMap<object, boolean>();

function headersOf(message: NodeMessage): HeaderLookup {
  return (name) => message.headers?.[name];
}

/** Whether it is an `IncomingMessage` on the server's side, or `node:http2`'s request or stream. */
function isRequest(message: NodeMessage): boolean {
  if (typeof message.method !== "string") return hasMethods(message, "respond", "pushStream");
  return message.headers !== undefined && typeof message.statusCode !== "number";
}

function http2StreamOf(message: NodeMessage): NodeMessage | undefined {
  const stream = message.stream ?? message;
  return hasMethods(stream, "sendTrailers") ? stream : undefined;
}

function declaredLength(message: NodeMessage): number | undefined {
  return message.readableDidRead ? undefined : contentLength(headersOf(message));
}

function http1Check(request: NodeMessage): CutCheck {
  const { socket, headers } = request;
  const hasBody = Number(headers?.["content-length"]) > 0 || !!headers?.["transfer-encoding"];
  const isAllBuffered = request.complete && request.readableLength > 0 && !request.readableDidRead;
  const isDiscarded = !!request._dumped && hasBody && !isAllBuffered;
  request._consuming = true;
  return {
    // The requests that serverless adapters make have a socket that is no emitter.
    connection: hasMethods(socket, "on") ? socket : undefined,
    isCut: () => isDiscarded || (request.complete === false && !!socket?.destroyed),
  };
}

/**
 * An HTTP/2 stream gets `push(null)` both for the peer's END_STREAM and when it is reset or loses
 * its connection. Only in the first case is it still open at that moment.
 */
function http2Check(message: NodeMessage, stream: NodeMessage): CutCheck {
  const isClosed = (): boolean => !!(stream.closed || stream.destroyed || stream.rstCode);
  if (!hasAllArrived.has(stream)) {
    hasAllArrived.set(
      stream,
      isClosed() ? isWholeThoughClosed(message, stream) : !!stream._readableState?.ended,
    );
    const { push } = stream;
    stream.push = (chunk, encoding) => {
      if (chunk === null && !isClosed()) hasAllArrived.set(stream, true);
      return push.call(stream, chunk, encoding);
    };
  }
  return { isCut: (hasEnded) => hasEnded && !hasAllArrived.get(stream) };
}

/** For a stream that closed before it was opened here. A request must show that it lost nothing. */
function isWholeThoughClosed(message: NodeMessage, stream: NodeMessage): boolean {
  if (!isRequest(message)) return !stream.rstCode;
  const buffered = message.readableLength + stream.readableLength;
  return !!stream.endAfterHeaders || Number(message.headers?.["content-length"]) === buffered;
}

/**
 * Throws the rest of a request away, as Node does with one that nobody reads. Destroying it would
 * lose the answer too, and leaving it paused would stall its connection.
 */
function discardRest(request: NodeMessage): void {
  abandoned.add(request);
  if (request.readableEnded) return;
  // A "data" listener makes it flow, even before Node has noticed that the last reader is gone.
  ignoreUntil(request, ["data", "error"], ["end", "close"]);
  request.resume();
}

/** A request to a Node server, or an HTTP/2 client's stream. */
export const nodeHttpSource: SourceAdapter<NodeMessage> = {
  matches: (value) =>
    isNodeReadable(value) && (isRequest(value as NodeMessage) || hasMethods(value, "sendTrailers")),
  open(message) {
    if (abandoned.has(message)) throw alreadyRead("a request");
    const stream = http2StreamOf(message);
    const check = stream ? http2Check(message, stream) : http1Check(message);
    return nodeCursor(message, isRequest(message) ? discardRest : destroy, check);
  },
  isOneShot: () => true,
  size: declaredLength,
  declaredLength,
  requestHeaders: (message) => isRequest(message) ? headersOf(message) : undefined,
};
