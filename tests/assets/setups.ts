/** Clients over a store that a test can watch and tamper with, by each way to reach it. */
import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { AssetClient, AssetCodec, AssetServer, bytesKind, Pipe, textKind } from "../../mod.ts";
import { Contents, sum } from "./oracle.ts";

export const KINDS = { text: textKind, bytes: bytesKind };
export const codec = new AssetCodec(KINDS);
export const text = (value: string) => ({ kind: "text", value, checksum: sum("text", value) });
export const sums = (assets) => assets.map((asset) => asset.checksum);

/** Comparing megabytes with `assertEquals` is slow. */
export function assertBytes(actual: Uint8Array, expected: Uint8Array) {
  assert(Buffer.compare(actual, expected) === 0, `${actual.length} bytes, of ${expected.length}`);
}

/** A store over `contents`, which lists the checksums of its calls. */
export function watchedStore(contents = new Contents()) {
  const gets: string[] = [], puts: string[] = [];
  return {
    contents,
    gets,
    puts,
    has: (checksum) => Promise.resolve(contents.has(checksum)),
    get: (checksum) => (gets.push(checksum), Promise.resolve(contents.get(checksum)?.slice())),
    async put(checksum, bytes) {
      await undefined;
      puts.push(checksum);
      contents.set(checksum, bytes.slice());
    },
    damage(checksum) {
      const bytes = contents.get(checksum);
      bytes[bytes.length - 1] ^= 1;
    },
  };
}

/** Passes on the chunks of a stream, counts them, lets `change` damage them, and
 * fails once `cutAfter` bytes have passed. */
export function meter(
  counts: { bytes: number; change?(bytes: Uint8Array): void },
  cutAfter = Infinity,
) {
  let left = cutAfter;
  return async function* (chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
    for await (const chunk of chunks) {
      const part = chunk.slice(0, left);
      counts.change?.(part);
      counts.bytes += part.length;
      left -= part.length;
      if (part.length > 0) yield part;
      if (left === 0) throw new Error("The link was cut");
    }
  };
}

export function streamOf(chunks: AsyncIterator<Uint8Array>) {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void chunks.return(undefined).catch(() => {}),
  }, { highWaterMark: 0 });
}

/** What went over a link. Each connection or request is cut after `cutAfter` bytes either way. */
export const newLink = (cutAfter = Infinity) => ({
  cutAfter,
  up: { bytes: 0 },
  down: { bytes: 0 },
  opened: 0,
});

export function connect(server, link = newLink(), bufferSize?: number) {
  const [up, down] = [new Pipe(), new Pipe({ pauseThreshold: bufferSize })];
  link.opened++;
  server.serve({ readable: meter(link.up, link.cutAfter)(up.readable), writable: down.writer });
  return { readable: meter(link.down, link.cutAfter)(down.readable), writable: up.writer };
}

export function fetchFrom(server, link = newLink()) {
  return async (url, init) => {
    link.opened++;
    const body = streamOf(meter(link.up, link.cutAfter)([init.body]));
    const response = await server.fetch(new Request(url, { ...init, body, duplex: "half" }));
    if (init.body.length >= link.cutAfter) throw new TypeError("fetch failed");
    return new Response(streamOf(meter(link.down, link.cutAfter)(response.body)), response);
  };
}

export const LINKS = {
  "HTTP": (server, options = {}, link = newLink()) =>
    new AssetClient(options.codec ?? codec, "http://localhost/", {
      ...options,
      fetch: fetchFrom(server, link),
    }),
  "a connection": (server, options = {}, link = newLink()) =>
    new AssetClient(options.codec ?? codec, () => connect(server, link), options),
};

export const serverOf = (store, options = {}) =>
  new AssetServer(options.codec ?? codec, store, { accept: true, onError() {}, ...options });

export const SETUPS = {
  "a store": (store, options = {}) => new AssetClient(options.codec ?? codec, store, options),
  "HTTP": (store, options?) => LINKS.HTTP(serverOf(store), options),
  "a connection": (store, options?) => LINKS["a connection"](serverOf(store), options),
};
