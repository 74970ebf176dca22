/**
 * What a user does with Sluice, with each result checked against the runtime's own functions. It needs
 * web standards only, so the same file runs everywhere, and it is what the type checks compile.
 */
import {
  asBase64,
  AssetClient,
  AssetCodec,
  AssetServer,
  asText,
  Attachments,
  bytesKind,
  type Connection,
  jsonKind,
  JsonReader,
  jsonRequest,
  jsonResponse,
  JsonSyntaxError,
  parseItems,
  parseValue,
  Pipe,
  PipeReader,
  stringifyStream,
} from "@sluice/sluice";

type Bytes = Uint8Array<ArrayBuffer>;

const TEXT = 'Grüße, "世界" 🌊\n\\\u0001 '.repeat(9000);
const ROWS = Array.from(
  { length: 5000 },
  (_, id) => ({ id, name: `row "${id}" é`, at: id / 8 }),
);

/** Throws unless both have the same JSON. */
export function expect(what: string, actual: unknown, expected: unknown): void {
  const [got, wanted] = [actual, expected].map((value) => String(JSON.stringify(value)));
  if (got === wanted) return;
  throw new Error(
    `${what}: got ${got?.slice(0, 200)}, expected ${wanted?.slice(0, 200)}`,
  );
}

/** `size` bytes that don't repeat at any chunk size. */
export function noise(size: number): Bytes {
  return new Uint8Array(size).map((_, i) => Math.imul(i ^ i >>> 7, 0x9e3779b1) >>> 24);
}

/** The SHA-256 of `data`, in hex. */
export async function digest(
  data: Bytes | Blob | ReadableStream<Bytes>,
): Promise<string> {
  const hash = await crypto.subtle.digest(
    "SHA-256",
    await new Response(data).arrayBuffer(),
  );
  return Array.from(
    new Uint8Array(hash),
    (byte) => byte.toString(16).padStart(2, "0"),
  ).join("");
}

function base64(bytes: Bytes): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

async function pipe(): Promise<void> {
  const data = noise(1_000_003);
  const { reader, writer } = new Pipe({
    pauseThreshold: 4096,
    resumeThreshold: 1024,
  });
  const writing = writer.write(data).then(() => writer.close());
  const received = new Uint8Array(data.length);
  for (let length = 0, isCompleted = false; !isCompleted;) {
    const result = await reader.read({ min: 10_000 });
    received.set(result.buffer, length);
    length += result.buffer.length;
    isCompleted = result.isCompleted;
    reader.advance(result.buffer.length);
  }
  await writing;
  expect("reader and writer", await digest(received), await digest(data));
  const through = new Blob([data]).stream().pipeThrough(new Pipe());
  expect("pipeThrough", await digest(through), await digest(data));
  expect("class names", [Pipe.name, PipeReader.name], ["Pipe", "PipeReader"]);
}

async function write(): Promise<void> {
  const data = noise(700_001);
  async function* rows(): AsyncGenerator<unknown> {
    yield* ROWS;
  }
  const body = stringifyStream({
    data: asBase64(new Blob([data])),
    text: asText(new Blob([TEXT]).stream()),
    rows: rows(),
  });
  const expected = JSON.stringify({
    data: base64(data),
    text: TEXT,
    rows: ROWS,
  });
  expect("stringifyStream", await new Response(body).text(), expected);
  expect("jsonResponse", await jsonResponse({ rows: rows() }).json(), {
    rows: ROWS,
  });
}

async function read(): Promise<void> {
  const data = noise(700_001);
  const json = JSON.stringify({
    value: [...ROWS, { text: TEXT, data: base64(data) }],
  });
  const items = parseItems(new Response(json), "$.value[*]", {
    converters: { "$.value[*].data": (reader) => digest(reader.readBytes()) },
  });
  const found: unknown[] = [];
  for await (const item of items) found.push(item);
  expect("parseItems", found, [...ROWS, {
    text: TEXT,
    data: await digest(data),
  }]);

  const pieces = new JsonReader(new Blob([JSON.stringify(TEXT)]).stream())
    .readText().getReader();
  let text = "";
  for (let piece; !(piece = await pieces.read()).done;) text += piece.value;
  expect("readText", text, TEXT);

  const error = await parseValue(json.slice(0, 1000)).catch((error: unknown) => error);
  const facts = error instanceof JsonSyntaxError &&
    [error.constructor.name, error.truncated];
  expect("truncated input", facts, ["JsonSyntaxError", true]);
}

const kinds = { blob: bytesKind, row: jsonKind<{ id: number }>() };
const codec = new AssetCodec(kinds);

/** Serves the assets that {@link fetchAssets} asks for. */
export const assetServer: AssetServer<typeof kinds> = new AssetServer(
  codec,
  async (_, found) => {
    await found({ kind: "row", value: { id: 7 } });
    await found({ kind: "blob", value: noise(300_000) });
  },
);

/** Fetches two assets by checksums that WebCrypto worked out. */
export async function fetchAssets(server: string | Connection): Promise<void> {
  const client = new AssetClient(codec, server);
  const checksums = [
    await digest(new Blob(['\x03row{"id":7}'])),
    await digest(new Blob(["\x04blob", noise(300_000)])),
  ];
  const found: (number | string)[] = [];
  for await (const asset of client.get(checksums)) {
    found.push(
      asset.kind === "row" ? asset.value.id : await digest(asset.value),
    );
  }
  await client.close();
  expect("assets", found, [7, await digest(noise(300_000))]);
}

async function assets(origin: string): Promise<void> {
  const [up, down] = [new Pipe(), new Pipe()];
  const serving = assetServer.serve({
    readable: up.readable,
    writable: down.writable,
  });
  await fetchAssets({ readable: down.readable, writable: up.writable });
  await serving;
  await fetchAssets(`${origin}/assets`);
}

/** How an upload went: `length` says whether the server was told its length. */
export interface Upload {
  body: "stream" | "blob";
  length: boolean;
}

/** Sends `file` inside JSON to the server of `origin.ts`, which says what it got. */
export async function upload(origin: string, file: Blob, options = {}): Promise<Upload> {
  const init = await jsonRequest({ text: TEXT, data: asBase64(file) }, options);
  const response = await fetch(`${origin}/upload`, init);
  const got = await parseValue(response) as {
    text: string;
    data: string;
    length: boolean;
  };
  expect("upload", [got.text, got.data], [TEXT, await digest(file)]);
  return {
    body: init.body instanceof Blob ? "blob" : "stream",
    length: got.length,
  };
}

/** Sends `file` as a vendor's SDK would, which calls `JSON.stringify` itself. */
async function attach(origin: string, file: Blob): Promise<void> {
  const files = new Attachments();
  const response = await files.fetch(`${origin}/upload`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ text: TEXT, data: files.add(file) }),
  });
  const got = await response.json() as { text: string; data: string };
  expect("attachment", [got.text, got.data], [TEXT, await digest(file)]);
}

/** Runs the pipe, the writer, the reader and assets, and then uploads `file` in both ways. */
export async function mainJob(origin: string, file: Blob): Promise<Upload> {
  await pipe();
  await write();
  await read();
  await assets(origin);
  await attach(origin, file);
  return await upload(origin, file);
}

/** Never called: each line compiles only if the types have not decayed to `any`. */
export function misuse(): void {
  // @ts-expect-error A threshold is a number.
  new Pipe({ pauseThreshold: "1" });
  // @ts-expect-error A number is no source.
  parseItems(1, "$");
  // @ts-expect-error A number is no source.
  asBase64(1);
  // @ts-expect-error A row has an id.
  codec.checksum({ kind: "row", value: {} });
}
