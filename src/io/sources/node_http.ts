/**
 * Reading requests to Node's servers, and HTTP/2 streams. Node reports a lost connection only until
 * the response has been sent. After that, a truncated or discarded body ends normally or never
 * ends, so this file detects the loss itself. That is needed on Node 20 to 24, and for `node:http`
 * on Deno and Bun.
 */
import { alreadyRead, contentLength, type HeaderLookup, type SourceAdapter } from "../cursor.ts";
import { ignoreUntil, type NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import {
  destroy,
  isNodeReadable,
  nodeCursor,
  type NodeReadable,
  type TruncationCheck,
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
  /**
   * Whether Node has discarded the body. Node does that once the response has been sent, unless
   * `_consuming` is set.
   */
  readonly _dumped?: boolean;
  _consuming?: boolean;

  // HTTP/2
  /** The HTTP/2 stream that this request wraps. */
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

/**
 * Whether `message` is a request that a server has received: an `IncomingMessage`, an HTTP/2
 * request or a server's HTTP/2 stream.
 */
function isRequest(message: NodeMessage): boolean {
  if (typeof message.method !== "string") return hasMethods(message, "respond", "pushStream");
  return message.headers !== undefined && typeof message.statusCode !== "number";
}

function http2StreamOf(message: NodeMessage): NodeMessage | undefined {
  const stream = message.stream ?? message;
  return hasMethods(stream, "sendTrailers") ? stream : undefined;
}

/** Detects an HTTP/1 body that Node has discarded, or whose socket closed before its end. */
function http1Check(request: NodeMessage): TruncationCheck {
  const { socket, headers } = request;
  const hasBody = Number(headers?.["content-length"]) > 0 || !!headers?.["transfer-encoding"];
  const isAllBuffered = request.complete && request.readableLength > 0 && !request.readableDidRead;
  const isDiscarded = !!request._dumped && hasBody && !isAllBuffered;
  request._consuming = true;
  return {
    // The requests that serverless adapters make have a socket that is not an EventEmitter.
    connection: hasMethods(socket, "on") ? socket : undefined,
    isTruncated: () => isDiscarded || (request.complete === false && !!socket?.destroyed),
  };
}

/**
 * Detects a truncated HTTP/2 body by wrapping `stream.push`. Node calls `push(null)` both at a
 * normal end (END_STREAM) and when the stream is reset or disconnected. Only at a normal end is the
 * stream still open during that call.
 */
function http2Check(message: NodeMessage, stream: NodeMessage): TruncationCheck {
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
  return { isTruncated: (hasEnded) => hasEnded && !hasAllArrived.get(stream) };
}

/**
 * Whether a stream that closed before Sluice opened it had received all of its data. A request
 * counts as complete only if it has no body, or if `Content-Length` bytes are buffered.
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
  // A "data" listener makes the request flow even if Node has not yet noticed that the "readable"
  // listener was removed.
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
  declaredLength: (message) =>
    message.readableDidRead ? undefined : contentLength(headersOf(message)),
  requestHeaders: (message) => isRequest(message) ? headersOf(message) : undefined,
};
