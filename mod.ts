/**
 * Streams JSON with huge strings and files inside it, and ships assets between processes, in flat
 * memory.
 *
 * - To write JSON: {@linkcode stringifyStream}, {@linkcode jsonRequest} and {@linkcode jsonResponse}
 *   take any value, with {@linkcode asBase64} or {@linkcode asText} around files and streams.
 *   {@linkcode JsonWriter} goes token by token.
 * - To read JSON: {@linkcode parseItems}, {@linkcode parseValue} and {@linkcode parsePartial} give
 *   values. {@linkcode JsonReader} gives tokens, and huge strings as streams.
 * - To change JSON: {@linkcode rewriteStream} redacts, edits and indents it as it passes.
 * - To cache and send assets by checksum: {@linkcode AssetClient}, {@linkcode AssetServer} and
 *   {@linkcode AssetCodec}, with a store such as {@linkcode directoryStore}.
 * - To move bytes: {@linkcode Pipe}, {@linkcode localFile}, {@linkcode FrameWriter},
 *   {@linkcode FrameReader} and {@linkcode toConnection}.
 *
 * @example
 * ```ts
 * import { asBase64, parseItems, stringifyStream } from "@sluice/sluice";
 *
 * const file = new Blob(["of any size"]);
 * const body = stringifyStream({ files: [{ name: "a.txt", data: asBase64(file) }] });
 *
 * const files = parseItems(body, "$.files[*]", {
 *   converters: { "$.files[*].data": (reader) => new Response(reader.readBytes()).text() },
 * });
 * for await (const item of files) console.log(item); // { name: "a.txt", data: "of any size" }
 * ```
 *
 * @module
 */

export type { BufferWriter } from "./src/bytes/buffer_writer.ts";
export { ByteBuffer } from "./src/bytes/byte_buffer.ts";
export { LimitError } from "./src/bytes/limit_error.ts";

export { Pipe } from "./src/pipe/pipe.ts";
export { PipeReader } from "./src/pipe/pipe_reader.ts";
export { PipeWriter } from "./src/pipe/pipe_writer.ts";
export { TextWriter } from "./src/pipe/text_writer.ts";
export { localFile } from "./src/io/files/local_file.ts";
export type { ByteSink, ByteSource, LocalFile, OpenSource } from "./src/io/types.ts";
export type { FlushResult, PipeOptions, ReadResult } from "./src/pipe/types.ts";

export { FrameError } from "./src/frames/frame_error.ts";
export { FrameReader } from "./src/frames/frame_reader.ts";
export { FrameWriter } from "./src/frames/frame_writer.ts";
export type { FrameOptions } from "./src/frames/types.ts";

export * from "./src/assets/mod.ts";

export { JsonNumber } from "./src/json/json_number.ts";
export { JsonSyntaxError } from "./src/json/json_syntax_error.ts";

export * from "./src/json/write/mod.ts";
export * from "./src/http/mod.ts";

export * from "./src/json/read/mod.ts";
export type { RewriteOptions } from "./src/json/rewrite/options.ts";
export { rewriteStream } from "./src/json/rewrite/rewrite_stream.ts";
