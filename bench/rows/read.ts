/** Reading JSON. Every streaming side gets the same chunks. */
import { parseChunked } from "@discoveryjs/json-ext";
import { JSONParser, Tokenizer, TokenType } from "@streamparser/json";
import { parse as parseRiver } from "jsonriver";
import { none } from "stream-chain/defs.js";
import { fun } from "stream-chain/fun.js";
import { pick } from "stream-json/core/filters/pick.js";
import { parser } from "stream-json/core/parser.js";
import { streamValues } from "stream-json/core/streamers/stream-values.js";
import { JsonTokenizer, parseItems, parsePartial, parseValue } from "../../mod.ts";
import { arriving, checkValue, decoder, encoder, seeded, split } from "../bytes.ts";
import {
  casesOf,
  CORPUS,
  type Document,
  itemsOf,
  kilobyteDocument,
  prose,
  SHAPES,
  times,
} from "../documents.ts";
import { type Case, type Emit, SLUICE, type SpeedRow } from "../row.ts";
import { fieldRows } from "./read_field.ts";

const WHOLE = "JSON.parse";
const JSON_EXT = "json-ext";
const STREAM_JSON = "stream-json";
const STREAMPARSER = "@streamparser/json";
const JSONRIVER = "jsonriver";
const BY_PATH = [STREAM_JSON, STREAMPARSER];
const PEERS = [JSON_EXT, ...BY_PATH];

const textOf = ({ value, text, indent }: Document): string =>
  text ?? JSON.stringify(value, null, indent);

/** Runs stream-json's stages with no stream between them, which is their fastest form. */
function streamJson(chunks: Uint8Array[], steps: string[], emit: Emit): void {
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
  const path = "$" +
    steps.map((step) => step === "[*]" ? step : `.${step}`).join("");
  const paths = [path.replaceAll("[*]", ".*")];
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const item of parseItems(chunks, path)) emit(item);
      },
      async [JSON_EXT](emit) {
        for (const item of itemsOf(await parseChunked(chunks), steps)) {
          emit(item);
        }
      },
      [STREAM_JSON]: (emit) => streamJson(chunks, steps, emit),
      [STREAMPARSER](emit) {
        const parser = new JSONParser({ paths, keepStack: false });
        parser.onValue = ({ value }) => emit(value);
        for (const chunk of chunks) parser.write(chunk);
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

function lastFieldCase(document: Document): Case {
  const text = `{"document":${textOf(document)},"last":42}`;
  return itemsCase({ value: { last: 42 }, text, steps: ["last"] });
}

function kilobyteCase(document: Document): Case {
  const { bytes, sides, check } = itemsCase(document);
  const chunks = split(encoder.encode(textOf(document)));
  sides["Sluice, parseValue"] = async (emit) => {
    for (const item of itemsOf(await parseValue(chunks), document.steps)) {
      emit(item);
    }
  };
  return { bytes, sides, check };
}

/** Every token of `value` but commas and colons, as its value or its bracket. */
function tokensOf(value: unknown, tokens: unknown[] = []): unknown[] {
  if (typeof value !== "object" || value === null) {
    tokens.push(value);
    return tokens;
  }
  const isArray = Array.isArray(value);
  tokens.push(isArray ? "[" : "{");
  for (const [key, member] of Object.entries(value)) {
    if (!isArray) tokens.push(key);
    tokensOf(member, tokens);
  }
  tokens.push(isArray ? "]" : "}");
  return tokens;
}

function emitTokens(tokenizer: JsonTokenizer, emit: Emit): void {
  for (let token; (token = tokenizer.next());) {
    switch (token.type) {
      case "key":
      case "string":
        emit(token.get("string"));
        break;
      case "number":
        emit(token.get("float64"));
        break;
      case "boolean":
        emit(token.get("boolean"));
        break;
      case "beginObject":
        emit("{");
        break;
      case "endObject":
        emit("}");
        break;
      case "beginArray":
        emit("[");
        break;
      case "endArray":
        emit("]");
        break;
      default:
        emit(null);
    }
  }
}

function tokensCase(document: Document): Case {
  const bytes = encoder.encode(textOf(document));
  const chunks = split(bytes);
  // An object puts its integer keys first, so the order of its tokens is not always the text's.
  const sorted = (tokens: unknown[]): string[] => tokens.map((t) => JSON.stringify(t)).sort();
  return {
    bytes: bytes.length,
    sides: {
      [SLUICE](emit) {
        const tokenizer = new JsonTokenizer();
        for (const chunk of chunks) {
          tokenizer.push(chunk);
          emitTokens(tokenizer, emit);
        }
        tokenizer.end();
        emitTokens(tokenizer, emit);
      },
      [STREAMPARSER](emit) {
        const tokenizer = new Tokenizer();
        tokenizer.onToken = ({ token, value }) => {
          if (token !== TokenType.COLON && token !== TokenType.COMMA) {
            emit(value);
          }
        };
        for (const chunk of chunks) tokenizer.write(chunk);
        tokenizer.end();
      },
      [WHOLE]: (emit) => emit(JSON.parse(decoder.decode(bytes))),
    },
    check: (outputs, side) =>
      side === WHOLE
        ? checkValue(outputs, [document.value])
        : checkValue(sorted(outputs), sorted(tokensOf(document.value))),
  };
}

function partialCase(): Case {
  const random = seeded(3);
  const value = {
    answer: prose(4000, random),
    steps: times(200, (i) => ({ step: i, title: prose(5, random), detail: prose(60, random) })),
  };
  const bytes = encoder.encode(JSON.stringify(value));
  const chunks = split(bytes, 20).map((chunk) => decoder.decode(chunk));
  return {
    bytes: bytes.length,
    sides: {
      async [SLUICE](emit) {
        for await (const soFar of parsePartial(arriving(chunks))) emit(soFar);
      },
      async [JSONRIVER](emit) {
        for await (const soFar of parseRiver(arriving(chunks))) emit(soFar);
      },
      [WHOLE]: (emit) => emit(JSON.parse(decoder.decode(bytes))),
    },
    check(outputs, side) {
      checkValue(outputs.at(-1), value);
      if (side !== WHOLE && outputs.length < chunks.length / 2) {
        throw new Error(`Got only ${outputs.length} values from ${chunks.length} chunks`);
      }
    },
  };
}

const ITEMS = {
  method:
    "`parseItems` over an array of 64 KiB chunks. json-ext's `parseChunked` builds the whole " +
    "document, as `TextDecoder` with `JSON.parse` does, and a plain walk finds its items. " +
    "stream-json's `parser` (packed values only), `pick` and `streamValues` are joined " +
    "synchronously by `fun`. @streamparser/json has `paths` and `keepStack: false`.",
  peers: PEERS,
  whole: WHOLE,
};

export const rows: SpeedRow[] = [
  {
    id: "read/corpus",
    title: "Read the corpus's items",
    ...ITEMS,
    targets: [
      { against: BY_PATH, label: "path peers", atLeast: 4 },
      { against: BY_PATH, label: "path peers", atLeast: 6 },
      { against: [JSON_EXT], atLeast: 1.5 },
      { against: [JSON_EXT], atLeast: 2 },
      { against: [WHOLE], atLeast: 0.6 },
      { against: [WHOLE], atLeast: 0.8 },
    ],
    cases: casesOf(CORPUS, itemsCase),
  },
  {
    id: "read/skip",
    title: "Pass over the corpus to one field at the end",
    ...ITEMS,
    method: 'As for the items, with `$.last` of `{"document":…,"last":42}`.',
    targets: [{ against: [WHOLE], atLeast: 1.5 }, { against: [WHOLE], atLeast: 2 }],
    cases: casesOf(CORPUS, lastFieldCase),
  },
  {
    id: "read/tokens",
    title: "Read every token of the corpus, with its value",
    method: "`JsonTokenizer` and `get`, beside the peer's `Tokenizer`.",
    peers: [STREAMPARSER],
    whole: WHOLE,
    targets: [{ against: [STREAMPARSER], atLeast: 2 }],
    cases: casesOf(CORPUS, tokensCase),
  },
  {
    id: "read/1kb",
    title: "Read 1 kB once, with set-up",
    ...ITEMS,
    method: "As for the corpus's items, and also with `parseValue`.",
    targets: [{ against: PEERS, label: "peers", atLeast: 1 }],
    cases: casesOf({ document: kilobyteDocument }, kilobyteCase),
  },
  {
    id: "read/partial",
    title: "Read a growing value from 20-byte chunks",
    method:
      "`parsePartial` and jsonriver take strings from an async generator. `JSON.parse` reads " +
      "the finished answer once.",
    peers: [JSONRIVER],
    whole: WHOLE,
    targets: [{ against: [JSONRIVER], atLeast: 1 }],
    cases: { answer: partialCase },
  },
  ...fieldRows,
  ...Object.entries(SHAPES).map(([name, { title, make }]) => ({
    id: `read/shape-${name}`,
    title: `Read ${title}`,
    ...ITEMS,
    targets: [],
    cases: casesOf({ [name]: make }, itemsCase),
  })),
];
