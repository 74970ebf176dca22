/** The file operations of a directory store. Each keeps at most one file descriptor open. */
import { nodeFs } from "../../bytes/runtime.ts";
import { ignore } from "../../bytes/settle.ts";

type Callback<T> = (error: unknown, result: T) => void;

interface Stats {
  size: number;
  mtimeMs: number;
  isFile(): boolean;
}

/** The part of `node:fs` that is used here. Its callback API is faster than `FileHandle`. */
interface Fs {
  constants: { O_RDONLY: number; O_NONBLOCK?: number };
  open(path: string, flags: string | number, done: Callback<number>): void;
  read(...args: [number, Uint8Array, number, number, number, Callback<number>]): void;
  fstatSync(descriptor: number): Stats;
  closeSync(descriptor: number): void;
  stat(path: string, done: Callback<Stats>): void;
  writeFile(path: string, bytes: Uint8Array, options: { flag: string }, done: Callback<void>): void;
  promises: {
    mkdir(path: string, options: { recursive: true }): Promise<unknown>;
    readdir(path: string): Promise<string[]>;
    rename(from: string, to: string): Promise<void>;
    unlink(path: string): Promise<void>;
  };
}

/** Node refuses a read of 2 GiB or more. */
const MAX_READ_SIZE = 2 ** 30;

let loaded: Fs | undefined;

function fs(): Fs {
  return loaded ??= nodeFs<Fs>("directoryStore");
}

function promisify<T>(start: (done: Callback<T>) => void): Promise<T> {
  return new Promise((resolve, reject) =>
    start((error, result) => error ? reject(error) : resolve(result))
  );
}

/** Turns "no such file" into `undefined`. Any other failure must not look like a missing asset. */
function ignoreMissing(error: unknown): undefined {
  if ((error as { code?: string } | undefined)?.code !== "ENOENT") throw error;
}

/** The size and age of the regular file at `path`, if there is one. */
export async function statFile(path: string): Promise<Stats | undefined> {
  const stats = await promisify<Stats>((done) => fs().stat(path, done)).catch(ignoreMissing);
  return stats?.isFile() ? stats : undefined;
}

/** The content of the regular file at `path`, if there is one. `checkSize` runs before reading. */
export async function readFile(
  path: string,
  checkSize: (size: number) => void,
): Promise<Uint8Array | undefined> {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const { O_RDONLY, O_NONBLOCK = 0 } = fs().constants;
  const descriptor = await promisify<number>((done) => fs().open(path, O_RDONLY | O_NONBLOCK, done))
    .catch(ignoreMissing);
  if (descriptor === undefined) return undefined;
  try {
    // Synchronous `fstat` and `close` are fine: on a file that is open for reading, neither waits
    // for the disk.
    const stats = fs().fstatSync(descriptor);
    if (!stats.isFile()) return undefined;
    checkSize(stats.size);
    const bytes = new Uint8Array(stats.size);
    for (let at = 0; at < bytes.length;) {
      const size = Math.min(bytes.length - at, MAX_READ_SIZE);
      const count = await promisify<number>((done) =>
        fs().read(descriptor, bytes, at, size, at, done)
      );
      if (count === 0) return bytes.slice(0, at);
      at += count;
    }
    return bytes;
  } finally {
    fs().closeSync(descriptor);
  }
}

/** Writes `bytes` to `temporary` and renames that to `path`, so `path` is never partly written. */
export async function replaceFile(
  path: string,
  temporary: string,
  bytes: Uint8Array,
): Promise<void> {
  try {
    await withFolderOf(temporary, () => {
      return promisify<void>((done) => fs().writeFile(temporary, bytes, { flag: "wx" }, done));
    });
    await withFolderOf(path, () => fs().promises.rename(temporary, path));
  } catch (error) {
    await removeFile(temporary).catch(ignore);
    throw error;
  }
}

/** Runs `step`. If that fails with ENOENT, creates the folder of `path` and runs `step` again. */
async function withFolderOf(path: string, step: () => Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    ignoreMissing(error);
    await fs().promises.mkdir(path.slice(0, path.lastIndexOf("/")), { recursive: true });
    await step();
  }
}

/** Deletes the file at `path`, and resolves to whether it was there. */
export async function removeFile(path: string): Promise<boolean> {
  return await fs().promises.unlink(path).then(() => true, ignoreMissing) ?? false;
}

/** The names in the folder at `path`. A folder that does not exist has none. */
export async function listFolder(path: string): Promise<string[]> {
  return await fs().promises.readdir(path).catch(ignoreMissing) ?? [];
}
