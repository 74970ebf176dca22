/**
 * What Sluice uses of a stream's default reader. It is declared here because, in Bun's types, what
 * `getReader` returns does not satisfy the global `ReadableStreamDefaultReader`.
 */
export interface StreamReader<Chunk = unknown> {
  readonly closed: Promise<unknown>;
  read(): Promise<{ done: boolean; value?: Chunk | undefined }>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}
