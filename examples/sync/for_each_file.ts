/** A small file's time is mostly waiting: for the disk, or for the server's answer. */
const SMALL_FILE_SIZE = 256 * 1024;
const SMALL_FILES_AT_ONCE = 16;

/**
 * Runs `job` for each file: small files several at a time, and then large ones one at a time, which
 * keeps memory flat. After a failure it starts no more jobs, and waits for those that are running.
 */
export async function forEachFile<File>(
  files: File[],
  sizeOf: (file: File) => number,
  job: (file: File) => Promise<void>,
): Promise<void> {
  const small = files.filter((file) => sizeOf(file) <= SMALL_FILE_SIZE);
  const errors: unknown[] = [];
  async function work(): Promise<void> {
    while (small.length > 0 && errors.length === 0) {
      await job(small.pop()!).catch((error) => errors.push(error));
    }
  }
  await Promise.all(Array.from({ length: SMALL_FILES_AT_ONCE }, work));
  if (errors.length > 0) throw errors[0];
  for (const file of files) if (sizeOf(file) > SMALL_FILE_SIZE) await job(file);
}
