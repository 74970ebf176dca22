/**
 * The part of a stream's default reader that Sluice uses. `ReadableStreamDefaultReader` won't do,
 * because in Bun's types the result of `getReader` does not satisfy it.
 */
export interface StreamReader<Chunk = unknown> {
  readonly closed: Promise<unknown>;
  read(): Promise<{ done: boolean; value?: Chunk | undefined }>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}
