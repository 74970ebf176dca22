import { closeSync, fstatSync, open, readSync, type Stats } from "node:fs";
import { codeOf, fileError } from "../failures.ts";
import { type Chunks, readSome } from "./descriptors.ts";

/** Hears how much of a file has been read, before any unpacking, and of its size if it has one. */
export type ReadListener = (bytes: number, total: number | undefined) => void;

const GZIP_MARK = [0x1f, 0x8b];

/** An open file, or standard input. */
export class Input {
  /** What messages call it. */
  readonly name: string;
  readonly stats: Stats;
  #fd: number;
  #isOwn: boolean;

  private constructor(name: string, fd: number, isOwn: boolean) {
    this.name = name;
    this.stats = fstatSync(fd);
    this.#fd = fd;
    this.#isOwn = isOwn;
  }

  /** Opens `file`, or takes the descriptor `stdin` for `-`. */
  static async open(file: string, stdin: number): Promise<Input> {
    const name = file === "-" ? "<stdin>" : file;
    try {
      // /dev/stdin can't be opened when it is a socket, as a parent that runs on Node makes it.
      const isOwn = file !== "-" && file !== "/dev/stdin";
      // Opening a named pipe waits for its writer, and signals must be heard meanwhile.
      const fd = !isOwn ? stdin : await new Promise<number>((resolve, reject) => {
        open(file, "r", (error, fd) => error ? reject(error) : resolve(fd));
      });
      const input = new Input(name, fd, isOwn);
      if (!input.stats.isDirectory()) return input;
      input.close();
    } catch (error) {
      const isUrl = codeOf(error) === "ENOENT" && /^https?:\/\//.test(file);
      throw fileError("read", name, isUrl ? "it is a URL, so pipe it in from curl" : error);
    }
    throw fileError("read", name, "EISDIR");
  }

  /** The content, read through `buffer`, and unpacked if it is gzip. */
  async content(buffer: Uint8Array, onRead: ReadListener): Promise<Chunks> {
    let length = await this.#read(buffer);
    if (length === 1 && buffer[0] === GZIP_MARK[0]) length += await this.#read(buffer.subarray(1));
    const chunks = this.#chunks(buffer, length, onRead);
    if (length < 2 || GZIP_MARK.some((byte, at) => buffer[at] !== byte)) return chunks;
    const { gunzip } = await import("./gzip.ts");
    return gunzip(chunks);
  }

  close(): void {
    if (this.#isOwn) closeSync(this.#fd);
  }

  /**
   * It is asynchronous for a file too, since a wait is what has the matches so far written. Nothing
   * is read ahead, because Node does not exit while a read waits.
   */
  async *#chunks(buffer: Uint8Array, length: number, onRead: ReadListener): Chunks {
    const total = this.stats.isFile() ? this.stats.size : undefined;
    for (let count = 0; length > 0; length = await this.#read(buffer)) {
      onRead(count += length, total);
      yield buffer.subarray(0, length);
    }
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
