/** Reading a document's items, and passing over it. Every streaming side gets the same chunks. */
import { parseItems, parseValue } from "../../mod.ts";
import { optionalPeer } from "../harness/optional_peer.ts";
import { SIMDJSON_128, SIMDJSON_BEST, simdjsonSides } from "../harness/simdjson.ts";
import { checkValue, decoder, encoder, split } from "../inputs/bytes.ts";
import {
  casesOf,
  CORPUS,
  type Document,
  EXTREMES,
  itemsOf,
  kilobyteDocument,
  OTHERS,
  spell,
  textOf,
  tinyItems,
} from "../inputs/documents.ts";
import { type Case, type Emit, SLUICE, type SpeedRow } from "../row.ts";

const WHOLE = "JSON.parse";
const JSON_EXT = "json-ext";
const STREAM_JSON = "stream-json";
const STREAMPARSER = "@streamparser/json";
const BY_PATH = [STREAM_JSON, STREAMPARSER];
const BATCHES = "Sluice, batches";

const jsonExt = await optionalPeer(import("@discoveryjs/json-ext"));
const streamparser = await optionalPeer(import("@streamparser/json"));
const streamJsonParts = await optionalPeer(Promise.all([
  import("stream-chain/defs.js"),
  import("stream-chain/fun.js"),
  import("stream-json/core/parser.js"),
  import("stream-json/core/filters/pick.js"),
  import("stream-json/core/streamers/stream-values.js"),
]));

/** Runs stream-json's stages with no stream between them, which is their fastest form. */
function streamJson(chunks: Uint8Array[], steps: string[], emit: Emit): void {
  const [{ none }, { fun }, { parser }, { pick }, { streamValues }] = streamJsonParts!;
  const filter = (stack: readonly unknown[]): boolean =>
    stack.length === steps.length &&
    steps.every((step, i) => step === "[*]" || step === "*" || step === stack[i]);
  const run = (fun as (...stages: unknown[]) => (input: unknown) => unknown)(
    parser({ streamValues: false }),
    pick({ filter }),
    streamValues(),
    (item: { value: unknown }) => (emit(item.value), none),
  );
  for (const chunk of chunks) run(chunk);
  run(none);
}

function itemsCase(document: Document): Case {
  const { steps } = document;
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  const path = `$${spell(steps)}`;
  const paths = [path.replaceAll("[*]", ".*")];
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const item of parseItems(chunks, path)) emit(item);
      },
      ...jsonExt && {
        async [JSON_EXT](emit: Emit) {
          for (const item of itemsOf(await jsonExt.parseChunked(chunks), steps)) emit(item);
        },
      },
      ...streamJsonParts && { [STREAM_JSON]: (emit: Emit) => streamJson(chunks, steps, emit) },
      ...streamparser && {
        [STREAMPARSER](emit: Emit) {
          const parser = new streamparser.JSONParser({ paths, keepStack: false });
          parser.onValue = ({ value }) => emit(value);
          for (const chunk of chunks) parser.write(chunk);
        },
      },
      [WHOLE](emit) {
        for (const item of itemsOf(JSON.parse(decoder.decode(bytes)), steps)) {
          emit(item);
        }
      },
    },
    check: (outputs) => checkValue(outputs, itemsOf(document.value, steps)),
  };
}

/** `input` with only Sluice and the sides `others`. */
function beside(input: Case, ...others: string[]): Case {
  const sides = Object.entries(input.sides).filter(([side]) => [SLUICE, ...others].includes(side));
  return { ...input, sides: Object.fromEntries(sides) };
}

function lastFieldCase(document: Document): Case {
  const text = `{"document":${textOf(document)},"last":42}`;
  return itemsCase({ value: { last: 42 }, text, steps: ["last"] });
}

function scanCase(document: Document): Case {
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        let read = 0;
        const onProgress = (count: number): number => read = count;
        for await (
          const item of parseItems(chunks, "$.absent", { onProgress })
        ) emit(item);
        emit(read);
      },
    },
    native: simdjsonSides(bytes, Object.keys(document.value as object).length),
    check: (outputs) => checkValue(outputs, [bytes.length]),
  };
}

function tinyCase(document: Document): Case {
  const input = beside(itemsCase(document), JSON_EXT, WHOLE);
  const chunks = split(encoder.encode(textOf(document)));
  input.sides[BATCHES] = async (emit) => {
    for await (
      const batch of parseItems(chunks, `$${spell(document.steps)}`).batches()
    ) {
      for (const item of batch) emit(item);
    }
  };
  return input;
}

function kilobyteCase(document: Document): Case {
  const input = itemsCase(document);
  const chunks = split(encoder.encode(textOf(document)));
  input.sides["Sluice, parseValue"] = async (emit) => {
    for (const item of itemsOf(await parseValue(chunks), document.steps)) {
      emit(item);
    }
  };
  return input;
}

const ITEMS =
  "`parseItems` over an array of 64 KiB chunks. json-ext's `parseChunked` builds the whole " +
  "document, as `TextDecoder` with `JSON.parse` does, and a plain walk finds its items. " +
  "stream-json's `parser` (packed values only), `pick` and `streamValues` are joined " +
  "synchronously by `fun`. @streamparser/json has `paths` and `keepStack: false`.";
const SKIP = 'As for the items, with `$.last` of `{"document":…,"last":42}`.';
const SCAN = "`parseItems` with a path that selects nothing, so that every byte is checked and " +
  "nothing is built. simdjson, compiled natively, parses the whole document from memory into its " +
  "tape, with a parser that keeps its buffers. WebAssembly's vectors have 128 bits.";
const PATH_PEERS = {
  against: BY_PATH,
  label: "stream-json or @streamparser/json",
};

export const rows: SpeedRow[] = [
  {
    id: "read/items-corpus",
    title: "Read items, corpus",
    method: ITEMS,
    comparisons: [
      { against: [WHOLE], atLeast: 0.8, atLeastOn: { bun: 0.85 } },
      { against: [JSON_EXT] },
      PATH_PEERS,
    ],
    cases: casesOf(CORPUS, itemsCase),
  },
  {
    id: "read/items-others",
    title: "Read items, other documents",
    method: ITEMS,
    comparisons: [
      { against: [WHOLE], atLeast: 1 },
      { against: [JSON_EXT], atLeast: 2 },
      PATH_PEERS,
    ],
    cases: casesOf(OTHERS, itemsCase),
  },
  {
    id: "read/extremes",
    title: "Read items, extreme shapes",
    method: ITEMS,
    comparisons: [{ against: [WHOLE] }, { against: [JSON_EXT] }],
    cases: casesOf(
      EXTREMES,
      (document) => beside(itemsCase(document), JSON_EXT, WHOLE),
    ),
  },
  {
    id: "read/tiny",
    title: 'Read tiny items, such as `[1,"a"]`',
    method: "As for the items, one at a time and also through `batches()`.",
    comparisons: [
      { against: [JSON_EXT], atLeast: 1 },
      { against: [WHOLE] },
      { of: BATCHES, against: [WHOLE], atLeast: 0.8 },
    ],
    cases: casesOf({ pairs: tinyItems }, tinyCase),
  },
  {
    id: "read/1kb",
    title: "Read 1 kB once, with set-up",
    method: "As for the items, and also with `parseValue`.",
    comparisons: [
      {
        against: [JSON_EXT, ...BY_PATH],
        label: "the fastest streaming peer",
        atLeast: 1,
      },
      { against: [WHOLE] },
    ],
    cases: casesOf({ document: kilobyteDocument }, kilobyteCase),
  },
  {
    id: "read/skip-corpus",
    title: "Skip all but one field, corpus",
    method: SKIP,
    comparisons: [{ against: [WHOLE], atLeast: 3 }, {
      against: [JSON_EXT, STREAM_JSON],
    }],
    cases: casesOf(
      CORPUS,
      (one) => beside(lastFieldCase(one), JSON_EXT, STREAM_JSON, WHOLE),
    ),
  },
  {
    id: "read/skip-others",
    title: "Skip all but one field, other documents",
    method: SKIP,
    comparisons: [{ against: [WHOLE], atLeast: 3 }],
    cases: casesOf(
      OTHERS,
      (document) => beside(lastFieldCase(document), WHOLE),
    ),
  },
  ...Object.entries({ corpus: CORPUS, others: OTHERS }).map((
    [name, documents],
  ) => ({
    id: `read/scan-${name}`,
    title: `Scan alone, ${documents === CORPUS ? "corpus" : "other documents"}`,
    method: SCAN,
    comparisons: [{ against: [SIMDJSON_128], atLeast: 1 }, {
      against: [SIMDJSON_BEST],
    }],
    cases: casesOf(documents, scanCase),
  })),
  {
    id: "read/portable-items",
    title: "Read items with no WebAssembly, corpus",
    method: ITEMS,
    isPortable: true,
    comparisons: [{ against: [JSON_EXT], atLeast: 1 }],
    cases: casesOf(CORPUS, (document) => beside(itemsCase(document), JSON_EXT)),
  },
];
