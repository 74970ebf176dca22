import { closeSync, fstatSync, open, readSync, type Stats } from "node:fs";
import { promisify } from "node:util";
import { codeOf, fileError } from "../failures.ts";
import { type Chunks, readSome } from "./descriptors.ts";

/** Called with the number of raw bytes read so far, and the file's size if it has one. */
export type ReadListener = (bytes: number, total: number | undefined) => void;

/** Small files get a small read buffer, which keeps a run over thousands of them cheap. */
const SMALL_BUFFER = 16 * 1024;
const LARGE_BUFFER = 256 * 1024;

/** An open file, or standard input. */
export class InputFile {
  /** The name to use in messages. */
  readonly name: string;
  readonly stats: Stats;
  /** True for a file that was opened by name, and false for standard input. */
  readonly isNamed: boolean;
  #fd: number;

  private constructor(name: string, fd: number, isNamed: boolean) {
    this.name = name;
    this.stats = fstatSync(fd);
    this.#fd = fd;
    this.isNamed = isNamed;
  }

  /** Opens `file`, or takes the descriptor `stdin` for `-`. */
  static async open(file: string, stdin: number): Promise<InputFile> {
    const name = file === "-" ? "<stdin>" : file;
    try {
      // Don't open /dev/stdin: that fails if it is a socket, as it is under a Node parent process.
      const isNamed = file !== "-" && file !== "/dev/stdin";
      // Open asynchronously, so that signals still work while a named pipe waits for its writer.
      const fd = isNamed ? await promisify(open)(file, "r") : stdin;
      const input = new InputFile(name, fd, isNamed);
      if (!input.stats.isDirectory()) return input;
      input.close();
    } catch (error) {
      const isUrl = codeOf(error) === "ENOENT" && /^https?:\/\//.test(file);
      throw fileError("read", name, isUrl ? "it is a URL, so pipe it in from curl" : error);
    }
    throw fileError("read", name, "EISDIR");
  }

  /**
   * Yields the file's bytes. This is asynchronous even for a regular file, because the command
   * prints its matches so far whenever it waits for input. With synchronous input, it would hold
   * them until they filled an output chunk. Nothing is read ahead, because Node can't exit while a
   * read is pending.
   */
  async *chunks(onRead?: ReadListener): Chunks {
    const buffer = new Uint8Array(
      this.stats.isFile() && this.stats.size < SMALL_BUFFER ? SMALL_BUFFER : LARGE_BUFFER,
    );
    const total = this.stats.isFile() ? this.stats.size : undefined;
    for (let count = 0, length; (length = await this.#read(buffer)) > 0;) {
      onRead?.(count += length, total);
      yield buffer.subarray(0, length);
    }
  }

  close(): void {
    if (this.isNamed) closeSync(this.#fd);
  }

  async #read(buffer: Uint8Array): Promise<number> {
    try {
      // Reading a regular file never blocks for long, so skip the cost of the thread pool.
      if (this.stats.isFile()) return readSync(this.#fd, buffer, 0, buffer.length, null);
      return await readSome(this.#fd, buffer);
    } catch (error) {
      throw fileError("read", this.name, error);
    }
  }
}
