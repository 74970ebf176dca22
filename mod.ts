export type { BufferWriter } from "./src/bytes/buffer_writer.ts";
export { ByteBuffer } from "./src/bytes/byte_buffer.ts";
export { LimitError } from "./src/bytes/limit_error.ts";

export { Pipe } from "./src/pipe/pipe.ts";
export { PipeReader } from "./src/pipe/pipe_reader.ts";
export { PipeWriter } from "./src/pipe/pipe_writer.ts";
export { TextWriter } from "./src/pipe/text_writer.ts";
export type {
  ByteSink,
  ByteSource,
  FlushResult,
  PipeOptions,
  ReadResult,
} from "./src/pipe/types.ts";
