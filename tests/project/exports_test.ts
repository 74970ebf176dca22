import { assertEquals } from "@std/assert";
import * as sluice from "../../mod.ts";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest } from "../support/programs.ts";

// An export is a promise for good: these lists may grow, and never shrink.
const VALUES = `
  ByteBuffer LimitError Pipe PipeReader PipeWriter TextWriter
  FrameError FrameReader FrameWriter
  AssetClient AssetCodec AssetError AssetServer bytesKind jsonKind textKind
  JsonNumber JsonSyntaxError
  EncodedText JsonWriter jsonLength jsonRequest jsonResponse stringifyStream writeJson
  Attachments asBase64 asDataUrl asEntries asHex asLines asRaw asText
  JsonReader JsonSchemaError JsonToken JsonTokenizer parseEntries parseItems parsePartial parseValue
  ParseItemsStream PartialParser parseLines rewriteStream
  localFile directoryStore httpStore memoryStore toConnection
`;
const TYPES = `
  BufferWriter ByteSink ByteSource FlushResult PipeOptions ReadResult
  FrameOptions
  Asset AssetInput AssetKind AssetKinds Checksum Connection FindAssets FindContext
  BytesOptions JsonWritable SizedSourceOptions SourceOptions TextOptions WriteOptions
  Converter ConverterContext JsonEntry JsonIterator ParseOptions ReadOptions
  Schema SchemaIssue SchemaResult TokenType TokenValues
  DeepPartial EntryOffsets ErrorPlace InputOptions JsonItems NamedEntry PartialOptions Rules
  OpenSource RewriteOptions SelectOptions
  AssetStore ListableStore LocalFile StoreOptions
`;
const namesIn = (list: string) => list.trim().split(/\s+/).sort();

Deno.test("the module exports these values and no others", () => {
  assertEquals(Object.keys(sluice).sort(), namesIn(VALUES));
});

denoOnlyTest("the module exports these types and no others", () => {
  const args = ["doc", "--json", "mod.ts"];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
  const [{ symbols }] = Object.values(JSON.parse(decode(stdout)).nodes);
  const types = symbols.map(({ name }) => name).filter((name) => !(name in sluice));
  assertEquals(types.sort(), namesIn(TYPES));
});
