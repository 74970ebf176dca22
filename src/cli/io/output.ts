import { fstatSync, type Stats } from "node:fs";
import { LINE_FEED } from "../../bytes/ascii.ts";
import { encoder } from "../../bytes/utf8.ts";
import { codeOf, fileError, OutputClosed } from "../failures.ts";
import { type Streams, writeAll } from "./descriptors.ts";
import type { Destination } from "./output_file.ts";
import type { Screen } from "./screen.ts";

/** Where a command's result goes: standard output, or the file of `-o`. */
export class Output {
  readonly isTerminal: boolean;
  /** Whether what has been written so far stops inside a line. */
  isInLine = false;
  #name: string;
  #destination: Destination;
  #screen: Screen;
  #pack: ((chunk?: Uint8Array) => Promise<void>) | undefined;

  private constructor(name: string, destination: Destination, streams: Streams, screen: Screen) {
    this.#name = name;
    this.#destination = destination;
    this.#screen = screen;
    this.isTerminal = streams.isTerminal(destination.fd);
  }

  /** Opens `file`, which is packed if its name ends in `.gz`, or standard output for `-`. */
  static async open(file: string, streams: Streams, screen: Screen): Promise<Output> {
    if (file === "-") return new Output("<stdout>", { fd: streams.stdout }, streams, screen);
    const { openDestination } = await import("./output_file.ts");
    const gzip = /\.gz$/i.test(file) ? await import("./gzip.ts") : undefined;
    try {
      const output = new Output(file, openDestination(file, streams), streams, screen);
      output.#pack = gzip?.gzipInto((bytes) => output.#send(bytes));
      return output;
    } catch (error) {
      throw fileError("write", file, error);
    }
  }

  /** Writes `bytes`, which are *borrowed* until it returns or resolves. */
  readonly write = (bytes: Uint8Array): void | Promise<void> => {
    if (bytes.length === 0) return;
    this.isInLine = bytes[bytes.length - 1] !== LINE_FEED;
    return this.#pack ? this.#pack(bytes) : this.#send(bytes);
  };

  print(text: string): void | Promise<void> {
    return this.write(encoder.encode(text));
  }

  /** Whether this writes straight into the file that has `stats`. */
  isInto(stats: Stats): boolean {
    if (!stats.isFile() || !stats.ino) return false;
    const { dev, ino } = fstatSync(this.#destination.fd);
    return dev === stats.dev && ino === stats.ino;
  }

  /** Says that all went well. */
  async commit(): Promise<void> {
    await this.#pack?.();
    try {
      await this.#destination.commit?.();
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
  }

  close(): void {
    this.#destination.close?.();
  }

  #send(bytes: Uint8Array): void {
    if (this.isTerminal) this.#screen.makeWay(this.isInLine);
    try {
      writeAll(this.#destination.fd, bytes);
    } catch (error) {
      const isClosed = codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET";
      throw isClosed ? new OutputClosed() : fileError("write", this.#name, error);
    }
  }
}
