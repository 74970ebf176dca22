/** Every public call that takes options, and a way to run it from start to end. */
import * as $ from "../../../mod.ts";
import { concat, decode, encode, toArray, toBytes, toText } from "../../support/bytes.ts";
import { probeSink } from "../../support/probes.ts";
import { DOCUMENT, type Subject } from "./restrictions.ts";

/** What a call is given besides its options. */
export interface Ends {
  /** The input as text, for a call that takes no source. */
  text: string;
  source: ReadableStream<Uint8Array>;
  sink: WritableStream<Uint8Array>;
}

export interface Call {
  /** The options in its type. */
  takes: string;
  /** The options that are a `TypeError` here. */
  refuses?: string;
  /** What passes through it. */
  handles?: Subject[];
  /** The options about what it `handles` that have no effect here, and raise no error. */
  ignores?: string;
  /** By option, the other options that it needs to have an effect. */
  needs?: Record<string, object>;
  /** Turns the input into the bytes of `source`. */
  wrap?(text: string): Uint8Array | Promise<Uint8Array>;
  /** Gives the output. What reaches `sink` is added to it. */
  run(options: never, ends: Ends): unknown;
}

const INPUT =
  `comments trailingCommas nonFinite controlCharacters invalidText extract numbers charset
  decompress maxBytes onProgress maxDepth maxValueSize maxNumberLength signal preventCancel converters`;
const READ = `${INPUT} multipleValues`;
const RULES = "pick omit replace";
const SELECT = `${RULES} schema where required onError`;
const WRITE = `escape invalidText indent newline exactNumbers replacer multipleValues onProgress
  maxDepth signal`;
const PIPE = "pauseThreshold resumeThreshold maxBufferSize";

const ORIGIN = "http://sluice.test/";

/** Calls `make` with an option that the run needs, and first without, as that would hide its typos. */
function withDefault<Made>(options: object, defaults: object, make: (options) => Made) {
  make(options);
  return make({ ...defaults, ...options });
}

const reading = (takes: string, refuses: string, ignores: string, run: Call["run"]): Call => ({
  takes,
  refuses,
  handles: ["json", "bytes"],
  ignores: `replacer ${ignores}`,
  run,
});

const writing = (run: Call["run"], own = ""): Call => ({
  takes: `${WRITE} ${own}`,
  handles: ["json", "bytes"],
  ignores:
    `${RULES} set where converters schema schemas required maxValueSize maxNumberLength maxBytes`,
  run,
});

/** A function such as `asBase64`, which wraps a source for the writer. */
const field = (takes: string, wrap: (source, options) => unknown, ignores = ""): Call => ({
  takes: `preventCancel ${takes}`,
  handles: ignores ? ["json", "bytes"] : ["bytes"],
  ignores: `maxBytes signal ${ignores}`,
  run: (options, { source }) =>
    toText($.stringifyStream(wrap(source, options), { multipleValues: true })),
});
const ALL_FOR_JSON = `${RULES} set where converters replacer schema schemas required maxDepth
  maxValueSize maxNumberLength`;

async function* decoded(source, make: (text: string) => unknown) {
  yield make(await toText(source));
}

const writerMethod = (takes: string, use: (writer, options) => unknown): Call => ({
  takes,
  async run(options) {
    const sink = probeSink();
    const writer = new $.JsonWriter(sink.stream);
    await use(writer, options);
    await writer.close();
    return sink.text();
  },
});

const tokenMethod = (name: "get" | "tryGet"): Call => ({
  takes: "quoted",
  run: async (options) => (await new $.JsonReader("1").next())![name]("int32", options),
});

/** Reads all that `reader` has, and consumes none of it until the end. */
async function readWhole(reader: $.PipeReader, options?: never) {
  for (;;) {
    const { buffer, isCompleted } = await reader.read(options);
    if (isCompleted) return decode(buffer);
    reader.advance(0, buffer.length);
  }
}

const pipeWriterMethod = (use: (writer: $.PipeWriter, options) => unknown): Call => ({
  takes: "signal",
  run: (options) => use(new $.Pipe().writer, options),
});

const KINDS = { text: $.textKind };
const codec = new $.AssetCodec(KINDS);
const ASSETS = [DOCUMENT, "another"].map((value) => ({ kind: "text", value } as const));
const CHECKSUMS = await Promise.all(ASSETS.map((asset) => codec.checksum(asset)));
const ALL_FOR_ASSETS = "maxAssetSize maxWanted accept start end";
const allForAssetsBut = (takes: string) =>
  ALL_FOR_ASSETS.split(" ").filter((name) => !takes.split(" ").includes(name)).join(" ");

async function filledStore() {
  const store = $.memoryStore();
  await new $.AssetClient(codec, store).put(ASSETS);
  return store;
}

/** A client that reaches `server` by HTTP, with no network between them. */
const clientOf = (server: $.AssetServer) =>
  new $.AssetClient(codec, ORIGIN, { fetch: (url, init) => server.fetch(new Request(url, init)) });

const assets = (takes: string, run: Call["run"]): Call => ({
  takes,
  handles: ["assets"],
  ignores: allForAssetsBut(takes),
  run,
});

const clientMethod = (takes: string, use: (client, options, ends: Ends) => unknown): Call =>
  assets(`scope signal ${takes}`, async (options, ends) => {
    const server = new $.AssetServer(codec, await filledStore(), { accept: true });
    return use(clientOf(server), options, ends);
  });

const storeMethod = (use: (store: $.AssetStore, options) => unknown): Call =>
  assets("signal maxAssetSize", async (options) => use(await filledStore(), options));

/** A store's `maxAssetSize` limits only what `get` loads. */
const loadingNothing = (call: Call): Call => ({ ...call, ignores: ALL_FOR_ASSETS });

/** The same call, where a source passes through it that no `maxBytes` limits. */
const unlimited = (call: Call, ignores = ""): Call => ({
  ...call,
  handles: [...call.handles ?? [], "bytes"],
  ignores: `${call.ignores ?? ""} maxBytes ${ignores}`,
});

export const CALLS: Record<string, Call> = {
  parseValue: reading(
    `${READ} ${RULES} schema`,
    "where set",
    "schemas required",
    (options, { source }) => $.parseValue(source, options),
  ),
  parseItems: reading(
    `${READ} ${SELECT}`,
    "set",
    "schemas",
    (options, { source }) => toArray($.parseItems(source, "$.user", options)),
  ),
  // Its path is `$`, which no line can lack, so `required` has nothing to refuse.
  parseLines: reading(
    `${INPUT} ${SELECT}`,
    "set",
    "schemas required",
    (options, { source }) => toArray($.parseLines(source, options)),
  ),
  parseEntries: reading(
    `${READ} ${SELECT} schemas offsets`,
    "set",
    "",
    (options, { source }) => toArray($.parseEntries(source, { user: "$.user" }, options)),
  ),
  ParseItemsStream: reading(
    `${READ} ${SELECT}`,
    "set",
    "schemas",
    (options, { source }) => toArray(source.pipeThrough(new $.ParseItemsStream("$.user", options))),
  ),
  parsePartial: reading(
    `${READ} schema onComplete snapshots`,
    `${RULES} where set`,
    "schemas required",
    async (options, { source }) => (await toArray($.parsePartial(source, options))).at(-1),
  ),
  PartialParser: reading(
    `${READ} schema onComplete`,
    `${RULES} where set converters decompress`,
    "schemas required",
    (options, { text }) => {
      const parser = new $.PartialParser(options);
      parser.push(text);
      return parser.end();
    },
  ),
  JsonReader: reading(
    READ,
    `${RULES} where set`,
    "schema schemas required",
    (options, { source }) => new $.JsonReader(source, options).readValue(),
  ),
  // It builds no values, so it has nothing to convert.
  JsonTokenizer: reading(
    READ,
    `${RULES} where set decompress`,
    "schema schemas required converters",
    (options, { text }) => {
      const tokenizer = new $.JsonTokenizer(options);
      tokenizer.push(text);
      tokenizer.end();
      let tokens = "";
      for (let token; (token = tokenizer.next());) tokens += decode(token.rawBytes);
      return tokens;
    },
  ),
  rewriteStream: {
    ...reading(
      `${READ} ${RULES} set onError indent newline escape`,
      "where",
      "schema schemas required",
      (options, { source }) => toText($.rewriteStream(source, options)),
    ),
    // A plain copy holds no value.
    needs: { maxValueSize: { replace: { "$.user": (user) => user } } },
  },
  "JsonReader.readBytes": unlimited({
    takes: "encoding",
    run: (options) => toText(new $.JsonReader('"aGkh"').readBytes(options)),
  }, "signal"),
  "JsonToken.get": tokenMethod("get"),
  "JsonToken.tryGet": tokenMethod("tryGet"),

  stringifyStream: writing((options, { text }) =>
    toText($.stringifyStream(JSON.parse(text), options))
  ),
  jsonRequest: writing(async (options, { text }) => {
    const { body } = await $.jsonRequest(JSON.parse(text), options);
    return toText(new Response(body).body!);
  }, "duplex"),
  jsonResponse: writing((options, { text }) =>
    toText($.jsonResponse(JSON.parse(text), options).body!)
  ),
  // The length stands for the text that has it.
  jsonLength: writing(async (options, { text }) =>
    await $.jsonLength(JSON.parse(text), options) === text.length ? text : "another text"
  ),
  JsonWriter: writing(async (options, { text, sink }) => {
    const writer = new $.JsonWriter(sink, options);
    await writer.write(JSON.parse(text));
    await writer.close();
  }, "preventClose"),
  "JsonWriter.flush": writerMethod("signal", (writer, options) => writer.null().flush(options)),
  "JsonWriter.number": writerMethod("quoted", (writer, options) => writer.number(1, options)),
  "JsonWriter.raw": writerMethod("validate", (writer, options) => writer.raw("1", options)),
  "JsonWriter.beginRaw": writerMethod(
    "validate",
    (writer, options) => writer.beginRaw(options).segment("1").endRaw(),
  ),
  "JsonWriter.bytes": writerMethod(
    "encoding",
    (writer, options) => writer.bytes(encode("hi"), options),
  ),
  "JsonWriter.beginBytes": writerMethod(
    "encoding",
    (writer, options) => writer.beginBytes(options).endBytes(),
  ),
  "JsonWriter.bytesStream": writerMethod(
    "encoding",
    (writer, options) => writer.bytesStream(options).close(),
  ),
  "EncodedText.encode": {
    takes: "escape invalidText",
    run: (options) => `${$.EncodedText.encode("hi", options)}`,
  },
  asBase64: field("size encoding", $.asBase64),
  asDataUrl: field("size type", $.asDataUrl),
  asHex: field("size", $.asHex),
  asText: field("", $.asText),
  asRaw: field("", $.asRaw, ALL_FOR_JSON),
  asLines: field(
    "",
    (source, options) => $.asLines(decoded(source, JSON.parse), options),
    ALL_FOR_JSON,
  ),
  asEntries: field(
    "",
    (source, options) => $.asEntries(decoded(source, (text) => ["a", JSON.parse(text)]), options),
    ALL_FOR_JSON,
  ),
  Attachments: unlimited({
    takes: "fetch onProgress",
    run(options) {
      const fetch = (_, init) => new Response(init.body);
      const files = withDefault(options, { fetch }, (all) => new $.Attachments(all));
      const body = JSON.stringify({ data: files.add(encode(DOCUMENT)) });
      return files.fetch(ORIGIN, { method: "POST", body })
        .then((response) => toText(response.body!));
    },
  }, "signal"),

  Pipe: unlimited({
    takes: PIPE,
    async run(options, { text }) {
      const { reader, writer } = new $.Pipe(options);
      await writer.write(encode(text));
      reader.advance(0, (await reader.read()).buffer.length);
      const rest = readWhole(reader);
      writer.close().catch(() => {});
      return rest;
    },
  }, "signal"),
  "PipeReader.from": unlimited({
    takes: `${PIPE} preventCancel`,
    run: (options, { source }) => readWhole($.PipeReader.from(source, options)),
  }, "signal"),
  "PipeWriter.to": unlimited({
    takes: `${PIPE} preventClose`,
    // Nothing reads from this pipe but its sink, which takes every byte.
    ignores: "maxBufferSize",
    async run(options, { text, sink }) {
      const writer = $.PipeWriter.to(sink, options);
      await writer.write(encode(text));
      await writer.close();
    },
  }, "signal"),
  "PipeReader.read": {
    takes: "min orFlush signal",
    run: (options, { text }) => readWhole($.PipeReader.from(text), options),
  },
  "PipeWriter.write": pipeWriterMethod((writer, options) => writer.write(encode("hi"), options)),
  "PipeWriter.flush": pipeWriterMethod((writer, options) => writer.flush(options)),

  FrameReader: unlimited({
    takes: "prefix maxFrameSize signal preventCancel",
    wrap: (text) => concat([Uint8Array.of(text.length, 0, 0, 0), encode(text)]),
    run: (options, { source }) => toText(new $.FrameReader(source, options)),
  }),
  FrameWriter: unlimited({
    takes: "prefix maxFrameSize signal preventClose",
    async run(options, { text, sink }) {
      const writer = new $.FrameWriter(sink, options);
      await writer.write(encode(text));
      await writer.close();
    },
  }),

  AssetCodec: assets("maxAssetSize verify", (options) => {
    const limited = new $.AssetCodec(KINDS, options);
    return toArray(limited.decode(codec.encode(ASSETS)));
  }),
  "AssetCodec.decode": unlimited({
    ...assets(
      "signal preventCancel",
      (options, { source }) => toArray(codec.decode(source, options)),
    ),
    wrap: (value) => toBytes(codec.encode([{ kind: "text", value }])),
  }),
  AssetServer: unlimited(
    assets("accept onError maxWanted", async (options) => {
      const make = (all) => new $.AssetServer(codec, $.memoryStore(), all);
      const client = clientOf(withDefault(options, { accept: true }, make));
      return toArray(client.get(await client.put(ASSETS)));
    }),
    "signal",
  ),
  "AssetServer.serve": unlimited(assets("signal", async (options) => {
    const [up, down] = [new $.Pipe(), new $.Pipe()];
    const server = new $.AssetServer(codec, await filledStore());
    const served = server.serve({ readable: up.reader, writable: down.writer }, options);
    const client = new $.AssetClient(codec, { readable: down.reader, writable: up.writer });
    const got = toArray(client.get(CHECKSUMS)).finally(() => client.close());
    return (await Promise.all([served, got.catch(() => {})]))[1];
  })),
  AssetClient: unlimited(
    assets("cache retries headers fetch maxWanted", async (options) => {
      const server = new $.AssetServer(codec, await filledStore());
      let requests = 0;
      const fetch = (url, init) => (requests++, server.fetch(new Request(url, init)));
      const client = withDefault(
        options,
        { fetch },
        (all) => new $.AssetClient(codec, ORIGIN, all),
      );
      await toArray(client.get(CHECKSUMS));
      return `${requests} requests`;
    }),
    "signal",
  ),
  "AssetClient.get": unlimited(
    clientMethod("onError", (client, options) => toArray(client.get(CHECKSUMS, options))),
  ),
  "AssetClient.missing": clientMethod("", (client, options) => client.missing(CHECKSUMS, options)),
  "AssetClient.put": unlimited(clientMethod("", (client, options) => client.put(ASSETS, options))),
  "AssetClient.putFile": unlimited(
    clientMethod("onProgress", (client, options, { source }) => client.putFile(source, options)),
  ),
  "AssetClient.getFile": unlimited(clientMethod(
    "start end onProgress",
    async (client, options, { text }) =>
      toText(client.getFile(await client.putFile(text), options)),
  )),
  httpStore: unlimited(
    assets("fetch headers", (options) => {
      const fetch = () => new Response(DOCUMENT);
      return withDefault(options, { fetch }, (all) => $.httpStore(ORIGIN, all)).get(CHECKSUMS[0]);
    }),
    "signal",
  ),
  "AssetStore.has": loadingNothing(
    storeMethod((store, options) => store.has(CHECKSUMS[0], options)),
  ),
  "AssetStore.get": storeMethod(async (store, options) => {
    const large = { kind: "text", value: DOCUMENT.repeat(20) } as const;
    const [checksum] = await new $.AssetClient(codec, store).put([large]);
    return decode((await store.get(checksum, options))!);
  }),
  "AssetStore.put": loadingNothing(
    storeMethod(async (store, options) =>
      store.put(CHECKSUMS[0], (await store.get(CHECKSUMS[0]))!, options)
    ),
  ),
};

/** The exports with no options, in a constructor or in any method. */
export const WITHOUT_OPTIONS = `
  ByteBuffer TextWriter JsonNumber writeJson localFile toConnection bytesKind jsonKind textKind
  memoryStore directoryStore LimitError FrameError AssetError JsonSyntaxError JsonSchemaError
`;
