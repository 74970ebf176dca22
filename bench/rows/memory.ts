/** Peak memory. Every source makes a new chunk each time, as a file or a socket does. */
import { Buffer } from "node:buffer";
import {
  asBase64,
  AssetClient,
  AssetCodec,
  AssetServer,
  bytesKind,
  type JsonReader,
  jsonRequest,
  parseItems,
  parseValue,
  Pipe,
} from "../../mod.ts";
import {
  BINARY_CHUNK_SIZE,
  checkValue,
  decoder,
  encoder,
  noise,
  streamOf,
  toBase64,
} from "../inputs/bytes.ts";
import {
  checkReceipt,
  chunksOf,
  gather,
  ITEMS_A_BLOCK,
  itemsAsJson,
  type Repeated,
} from "../inputs/repeated.ts";
import { type CostRow, type Figure, PORTABLE, type Setting } from "../row.ts";
import { SlowSink } from "../harness/loopback.ts";

const open = (bytes: Repeated): ReadableStream<Uint8Array> => streamOf(chunksOf(bytes));

/** Has `fill` write to a slow sink, and checks that `expected` arrived. */
async function intoSlowSink(
  expected: Repeated,
  fill: (sink: WritableStream<Uint8Array>) => Promise<unknown>,
): Promise<void> {
  const sink = new SlowSink();
  await fill(new WritableStream({ write: (chunk) => sink.write(chunk) }));
  checkReceipt(sink.receipt, expected);
}

const copy = (bytes: Repeated): Promise<void> =>
  intoSlowSink(bytes, (sink) => open(bytes).pipeTo(sink));

function file(size: number): Repeated {
  const count = Math.ceil(size / BINARY_CHUNK_SIZE);
  return { head: "", block: noise(BINARY_CHUNK_SIZE), count, tail: "" };
}

function fileAsJson(size: number): Repeated {
  const { block, count } = file(size);
  return {
    head: '{"data":"',
    block: encoder.encode(toBase64(block)),
    count,
    tail: '"}',
  };
}

const stringifyWhole = (size: number): string =>
  JSON.stringify({ data: toBase64(gather(file(size))) });

async function checkItems(
  items: Iterable<unknown> | AsyncIterable<unknown>,
  { count }: Repeated,
): Promise<void> {
  let seen = 0;
  for await (const item of items) {
    if ((item as { id: number }).id !== seen++ % ITEMS_A_BLOCK) {
      throw new Error("A wrong item");
    }
  }
  checkValue(seen, count * ITEMS_A_BLOCK + 1);
}

async function upload(
  url: string,
  init: RequestInit,
  expected: Repeated,
): Promise<void> {
  checkReceipt(await (await fetch(url, init)).json(), expected);
}

type Job = (size: number, url: string) => Promise<void>;

/** A row that does a job at two sizes, beside a plain stream and the whole-buffer way. */
function flatRow(
  about: Pick<CostRow, "id" | "title" | "method">,
  jobs: { sluice: Job; plain: Job; whole: Job },
): CostRow {
  const at = (size: number, job: Job) => ({ isQuick, url }: Setting) =>
    job(isQuick ? size / 10 : size, url);
  return {
    ...about,
    hasPeaks: true,
    sides: {
      "2 GB": at(2e9, jobs.sluice),
      "200 MB": at(2e8, jobs.sluice),
      "plain stream": at(2e9, jobs.plain),
      "whole 100 MB": at(1e8, jobs.whole),
      [PORTABLE]: at(2e8, jobs.sluice),
    },
    targets: [
      { of: "2 GB", against: "plain stream", within: 32 },
      { of: "2 GB", against: "200 MB", within: 32 },
    ],
  };
}

/** Sends assets from a server to a client in this process, and times the first and the last. */
async function sendAssets(
  count: number,
  gathersFirst: boolean,
): Promise<[Figure, Figure]> {
  const codec = new AssetCodec({ bytes: bytesKind });
  const block = noise(50_000);
  const numbered = (index: number): Uint8Array => {
    new DataView(block.buffer).setUint32(0, index);
    return block;
  };
  const indexes = new Map<string, number>();
  for (let i = 0; i < count; i++) {
    indexes.set(await codec.checksum({ kind: "bytes", value: numbered(i) }), i);
  }
  const load = (checksum: string) =>
    ({
      kind: "bytes",
      value: numbered(indexes.get(checksum)!).slice(),
      checksum,
    }) as const;
  const server = new AssetServer(codec, async (wanted, found) => {
    if (gathersFirst) {
      for (const asset of [...wanted].map(load)) await found(asset);
    } else for (const checksum of wanted) await found(load(checksum));
  });
  const [up, down] = [new Pipe(), new Pipe()];
  server.serve({ readable: up.reader, writable: down.writer });
  const client = new AssetClient(codec, {
    readable: down.reader,
    writable: up.writer,
  });

  const start = performance.now();
  let first = 0;
  let seen = 0;
  for await (const { checksum, value } of client.get(indexes.keys())) {
    if (seen++ === 0) first = performance.now() - start;
    const index = new DataView(value.buffer, value.byteOffset).getUint32(0);
    if (index !== indexes.get(checksum)) {
      throw new Error(`Asset ${checksum} is wrong`);
    }
  }
  const total = performance.now() - start;
  await client.close();
  checkValue(seen, count);
  return [{ value: first, unit: "ms" }, { value: total, unit: "ms" }];
}

function assetsSide(name: string, gathersFirst: boolean): CostRow["sides"] {
  return {
    async [name]({ isQuick }) {
      const [first, total] = await sendAssets(
        isQuick ? 2000 : 20_000,
        gathersFirst,
      );
      return { [`first ${name}`]: first, [`all ${name}`]: total };
    },
  };
}

export const rows: CostRow[] = [
  flatRow({
    id: "memory/upload",
    title: "Peak memory to upload a file in JSON",
    method: "`fetch` with `jsonRequest` and `asBase64`, to a loopback server in another process " +
      "that stalls for a millisecond after each MiB. The plain stream is uploaded with " +
      '`redirect: "error"` too.',
  }, {
    sluice: async (size, url) =>
      upload(
        url,
        await jsonRequest({ data: asBase64(open(file(size))) }),
        fileAsJson(size),
      ),
    plain(size, url) {
      const init = {
        method: "POST",
        body: open(file(size)),
        duplex: "half",
        redirect: "error",
      };
      return upload(url, init as RequestInit, file(size));
    },
    whole: (size, url) =>
      upload(
        url,
        { method: "POST", body: stringifyWhole(size) },
        fileAsJson(size),
      ),
  }),
  flatRow({
    id: "memory/items",
    title: "Peak memory to read items",
    method: "`parseItems` over a `ReadableStream`, with items of about 650 bytes.",
  }, {
    sluice: (size) =>
      checkItems(
        parseItems(open(itemsAsJson(size)), "$[*]"),
        itemsAsJson(size),
      ),
    plain: (size) => copy(itemsAsJson(size)),
    whole: (size) =>
      checkItems(
        JSON.parse(decoder.decode(gather(itemsAsJson(size)))),
        itemsAsJson(size),
      ),
  }),
  flatRow({
    id: "memory/field",
    title: "Peak memory to read a base64 field",
    method: "`parseValue` over a `ReadableStream`, with `readBytes` piped to a sink as slow.",
  }, {
    sluice: (size) =>
      intoSlowSink(file(size), (sink) => {
        const save = (reader: JsonReader): Promise<void> => reader.readBytes().pipeTo(sink);
        return parseValue(open(fileAsJson(size)), {
          converters: { "$.data": save },
        });
      }),
    plain: (size) => copy(fileAsJson(size)),
    whole: (size) =>
      intoSlowSink(file(size), (sink) => {
        const { data } = JSON.parse(decoder.decode(gather(fileAsJson(size))));
        return sink.getWriter().write(Buffer.from(data, "base64"));
      }),
  }),
  {
    id: "memory/assets",
    title: "Send 20,000 assets of 50 kB",
    method: "A server and a client in one process, over two pipes. The finder either hands over " +
      "each asset as it loads it, or gathers them all first. Times run from the call of `get`.",
    hasPeaks: true,
    sides: {
      ...assetsSide("streamed", false),
      ...assetsSide("gathered", true),
    },
    targets: [
      { of: "first streamed", against: "all gathered", atMost: 0.01 },
      { of: "streamed", against: "gathered", atMost: 0.15 },
    ],
  },
];
