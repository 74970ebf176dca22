/**
 * What Sluice uses of a stream's default reader. It is spelled out because Bun's types give the
 * global `ReadableStreamDefaultReader` more than their `getReader` returns.
 */
export interface StreamReader<Chunk = unknown> {
  readonly closed: Promise<unknown>;
  read(): Promise<{ done: boolean; value?: Chunk | undefined }>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}
