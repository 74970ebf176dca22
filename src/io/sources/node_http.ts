/**
 * Requests to Node's servers, and HTTP/2 streams. Node reports a cut connection only until the
 * response is sent. After that, a body that was cut or discarded ends cleanly, or never ends, so
 * this file detects the loss itself. Node 20 to 24 need that, as do `node:http` on Deno and Bun.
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
  /** Whether Node discards the body. It does so after the response, unless `_consuming` is set. */
  readonly _dumped?: boolean;
  _consuming?: boolean;

  // HTTP/2
  /** The stream under a request. */
  readonly stream?: NodeMessage;
  readonly endAfterHeaders?: boolean;
  readonly rstCode?: number;
}

/** The requests whose remaining body is being discarded. */
const abandoned = /* @__PURE__ */ new WeakSet<object>();
/** For each HTTP/2 stream that was opened, whether all of its data has arrived. */
const hasAllArrived = /* @__PURE__ */ new WeakMap<object, boolean>();

function headersOf(message: NodeMessage): HeaderLookup {
  return (name) => message.headers?.[name];
}

/** Whether `message` is on the server's side: an `IncomingMessage`, or an HTTP/2 request or stream. */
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
    // The requests that serverless adapters make have a socket that is not an EventEmitter.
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
      isClosed() ? wasCompleteWhenClosed(message, stream) : !!stream._readableState?.ended,
    );
    const { push } = stream;
    stream.push = (chunk, encoding) => {
      if (chunk === null && !isClosed()) hasAllArrived.set(stream, true);
      return push.call(stream, chunk, encoding);
    };
  }
  return { isCut: (hasEnded) => hasEnded && !hasAllArrived.get(stream) };
}

/**
 * Whether a stream that closed before Sluice opened it got all of its data. A request counts as
 * complete only if it has no body, or if all of its `Content-Length` is buffered.
 */
function wasCompleteWhenClosed(message: NodeMessage, stream: NodeMessage): boolean {
  if (!isRequest(message)) return !stream.rstCode;
  const buffered = message.readableLength + stream.readableLength;
  return !!stream.endAfterHeaders || Number(message.headers?.["content-length"]) === buffered;
}

/**
 * Discards the rest of a request's body, as Node does if nobody reads it. Destroying the request
 * would lose the response too, and leaving it paused would stall its connection.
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
