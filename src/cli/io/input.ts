import { closeSync, fstatSync, open, readSync, type Stats } from "node:fs";
import { codeOf, fileError } from "../failures.ts";
import { type Chunks, readSome } from "./descriptors.ts";

/** Called with the bytes read so far, before any unpacking, and the file's size if it has one. */
export type ReadListener = (bytes: number, total: number | undefined) => void;

/** The sizes of the buffer. A small one keeps a run over thousands of small files cheap. */
const SMALL = 16 * 1024;
const LARGE = 256 * 1024;

/** An open file, or standard input. */
export class Input {
  /** What messages call it. */
  readonly name: string;
  readonly stats: Stats;
  /** Whether it was opened by name, and so is not standard input. */
  readonly isNamed: boolean;
  #fd: number;

  private constructor(name: string, fd: number, isNamed: boolean) {
    this.name = name;
    this.stats = fstatSync(fd);
    this.#fd = fd;
    this.isNamed = isNamed;
  }

  /** Opens `file`, or takes the descriptor `stdin` for `-`. */
  static async open(file: string, stdin: number): Promise<Input> {
    const name = file === "-" ? "<stdin>" : file;
    try {
      // /dev/stdin can't be opened when it is a socket, as a parent that runs on Node makes it.
      const isNamed = file !== "-" && file !== "/dev/stdin";
      // Opening a named pipe waits for its writer, and signals must be handled meanwhile.
      const fd = !isNamed ? stdin : await new Promise<number>((resolve, reject) => {
        open(file, "r", (error, fd) => error ? reject(error) : resolve(fd));
      });
      const input = new Input(name, fd, isNamed);
      if (!input.stats.isDirectory()) return input;
      input.close();
    } catch (error) {
      const isUrl = codeOf(error) === "ENOENT" && /^https?:\/\//.test(file);
      throw fileError("read", name, isUrl ? "it is a URL, so pipe it in from curl" : error);
    }
    throw fileError("read", name, "EISDIR");
  }

  /**
   * The file's bytes. They come asynchronously even from a regular file, because the matches so far
   * are written whenever the reader waits. Nothing is read ahead: Node can't exit during a read.
   */
  async *chunks(onRead?: ReadListener): Chunks {
    const buffer = new Uint8Array(this.stats.isFile() && this.stats.size < SMALL ? SMALL : LARGE);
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
      // A file never keeps its reader waiting, so a trip to another thread would be all cost.
      if (this.stats.isFile()) return readSync(this.#fd, buffer, 0, buffer.length, null);
      return await readSome(this.#fd, buffer);
    } catch (error) {
      throw fileError("read", this.name, error);
    }
  }
}
