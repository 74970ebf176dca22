/** Writes the bytes or text of a source as one value, a piece at a time. */
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { Pieces } from "../../../bytes/pieces.ts";
import { contentInMemory, type Step, toChunk } from "../../../io/source.ts";
import { isThenable } from "../../../bytes/settle.ts";
import { type ByteEncoding, MAX_CHUNK_INPUT } from "../tokens/byte_segments.ts";
import { type Embedding, needsWait } from "./embedding.ts";
import type { Task, TaskRunner } from "./task_runner.ts";

/** A piece of about this many characters or bytes is written without a pause. */
const PIECE_LENGTH = 32768;
/**
 * Bytes in memory are encoded in pieces of this size, a multiple of 3. The size keeps each piece's
 * base64 just under 128 KiB, because on Deno 2.9 a chunk of 128 KiB can take twice as long.
 */
const MEMORY_CHUNK_INPUT = 96000;

/** Cuts `chunk` into pieces of bounded size, so that the writer can flush between them. */
export function* piecesOf(chunk: string | Uint8Array): Generator<string | Uint8Array> {
  if (chunk.length <= PIECE_LENGTH * 2) return yield chunk;
  // For bytes, use a multiple of three, so that no base64 group is split between two pieces.
  const size = typeof chunk === "string" ? PIECE_LENGTH : PIECE_LENGTH * 1.5;
  for (let start = 0; start < chunk.length; start += size) {
    yield typeof chunk === "string"
      ? chunk.slice(start, start + size)
      : chunk.subarray(start, start + size);
  }
}

/** Writes a source's bytes or text, or returns the task that will. */
export function writeContent(runner: TaskRunner, embedding: Embedding): Task | undefined {
  const { source, form, size, prefix } = embedding;
  const content = contentInMemory(source);
  if (needsWait(source)) runner.checkCanWait("a source");
  if (form === "text" || form === "raw") return writeText(runner, embedding);
  const isSmall = typeof content === "object" && content.length <= PIECE_LENGTH;
  if (!isSmall || size !== undefined) return writeBytes(runner, embedding);
  runner.tokens.beginBytes(form as ByteEncoding, prefix);
  runner.tokens.segment(content);
  runner.tokens.endSegments("Bytes");
}

function* writeText(runner: TaskRunner, embedding: Embedding): Task {
  const { tokens } = runner;
  const { form, rawCheck } = embedding;
  const cursor = runner.openSource(embedding);
  if (form === "raw") tokens.beginRaw(rawCheck);
  else tokens.beginString();
  for (;;) {
    let step = cursor.next();
    if (isThenable(step)) step = (yield runner.waitFor(step)) as Step;
    if (step.done) break;
    for (const piece of piecesOf(toChunk(step.value))) {
      tokens.segment(piece);
      const pause = runner.pause();
      if (pause) yield pause;
    }
  }
  runner.releaseSource(cursor);
  tokens.endSegments(form === "raw" ? "Raw" : "String");
}

function* writeBytes(runner: TaskRunner, embedding: Embedding): Task {
  const { tokens } = runner;
  const { source, form, size, prefix, preventCancel } = embedding;
  const cursor = runner.openSource(embedding);
  const pieces = new Pieces();
  const { takesChunks } = tokens.output;
  const chunkInput = needsWait(source) ? MAX_CHUNK_INPUT : MEMORY_CHUNK_INPUT;
  const wrongSize = (found: string | number): RangeError =>
    new RangeError(
      `The source at ${tokens.where()} was said to have ${size} bytes, but has ${found}`,
    );
  tokens.beginBytes(form as ByteEncoding, prefix);
  let total = 0;
  while (!pieces.isDone) {
    let step = cursor.next();
    if (isThenable(step)) step = (yield runner.waitFor(step)) as Step;
    pieces.add(step.done ? undefined : toChunk(step.value));
    if (!step.done && !preventCancel) cursor.readAhead?.();
    // Loop at least once, so that the writer pauses even in an endless run of empty chunks.
    do {
      // Make a full-sized piece bring `total` to a multiple of 3, so that no base64 group is split
      // between this piece and the next.
      const piece = pieces.take(takesChunks ? chunkInput - total % 3 : undefined) ?? NO_BYTES;
      total += piece.length;
      if (total > (size ?? Infinity)) throw wrongSize("more");
      tokens.segment(piece);
      const pause = runner.pause();
      if (pause) yield pause;
    } while (pieces.hasMore);
  }
  runner.releaseSource(cursor);
  if (size !== undefined && total !== size) throw wrongSize(total);
  tokens.endSegments("Bytes");
}
