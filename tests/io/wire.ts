/** HTTP/1.1 and HTTP/2 as bytes on a socket, so that a test can stop a message at any place. */
import { Buffer } from "node:buffer";

type Headers = Record<string, string>;

/** The sending side of one message. */
export interface Wire {
  head(headers: Headers): Uint8Array;
  data(bytes: Uint8Array): Uint8Array;
  end(): Uint8Array;
  /** The ways to give up on the message and keep the socket. */
  resets: Record<string, Uint8Array>;
}

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

export function http1(firstLine: string, isChunked: boolean): Wire {
  return {
    head(headers) {
      const all = { ...headers, ...isChunked && { "transfer-encoding": "chunked" } };
      const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
      return join(firstLine, "\r\n", ...lines, "\r\n");
    },
    data: (bytes) =>
      isChunked && bytes.length > 0
        ? join(`${bytes.length.toString(16)}\r\n`, bytes, "\r\n")
        : bytes,
    end: () => join(isChunked ? "0\r\n\r\n" : ""),
    resets: {},
  };
}

const DATA = 0, HEADERS = 1, RST_STREAM = 3, SETTINGS = 4;
const END_STREAM = 1, END_HEADERS = 4;

function frame(type: number, flags: number, stream: number, payload: Uint8Array | number[] = []) {
  const { length } = payload;
  return join([0, length >> 8, length & 255, type, flags, 0, 0, 0, stream], payload);
}

/** Stream 1 of a connection. `pseudo` has the pseudo-headers, which tell a request from a response. */
export function http2(pseudo: Headers): Wire {
  const preface = ":method" in pseudo ? "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" : "";
  const literal = ([name, value]) => join([0, name.length], name, [value.length], value);
  return {
    head(headers) {
      const block = join(...Object.entries({ ...pseudo, ...headers }).map(literal));
      return join(preface, frame(SETTINGS, 0, 0), frame(HEADERS, END_HEADERS, 1, block));
    },
    data: (bytes) => bytes.length > 0 ? frame(DATA, 0, 1, bytes) : bytes,
    end: () => frame(DATA, END_STREAM, 1),
    resets: {
      "a reset with NO_ERROR": frame(RST_STREAM, 0, 1, [0, 0, 0, 0]),
      "a reset with CANCEL": frame(RST_STREAM, 0, 1, [0, 0, 0, 8]),
    },
  };
}
