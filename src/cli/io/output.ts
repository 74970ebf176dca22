import { fstatSync, type Stats } from "node:fs";
import { LINE_FEED } from "../../bytes/ascii.ts";
import { encoder } from "../../bytes/utf8.ts";
import type { ZlibCodec } from "../../io/compression/zlib_codec.ts";
import { codeOf, fileError, OutputClosed, UsageError } from "../failures.ts";
import type { Colorizer } from "./colors.ts";
import { type Streams, writeAll } from "./descriptors.ts";
import type { OutputFile } from "./output_file.ts";
import type { OutputContent } from "./output_format.ts";
import type { Screen } from "./screen.ts";

/** Where a command's result goes: standard output, or the `-o` file. */
export class CommandOutput {
  readonly isTerminal: boolean;
  /** Whether the last byte written was not a line feed. */
  isMidLine = false;
  #name: string;
  #file: OutputFile;
  #screen: Screen;
  #colorizer: Colorizer | undefined;
  #compressor: ZlibCodec | undefined;

  private constructor(name: string, file: OutputFile, streams: Streams, screen: Screen) {
    this.#name = name;
    this.#file = file;
    this.#screen = screen;
    this.isTerminal = streams.isTerminal(file.fd);
  }

  /** Opens `file`, or standard output for `-`. An extension such as `.gz` turns on compression. */
  static async open(
    file: string,
    content: OutputContent,
    streams: Streams,
    screen: Screen,
  ): Promise<CommandOutput> {
    if (file === "-") return new CommandOutput("<stdout>", { fd: streams.stdout }, streams, screen);
    const { followLinks, openOutputFile } = await import("./output_file.ts");
    const { chooseCompression } = await import("./output_format.ts");
    try {
      const target = followLinks(file, streams);
      const format = chooseCompression(file, target, content);
      const compressor = format && (await import("./compress.ts")).openCompressor(format);
      const output = new CommandOutput(file, openOutputFile(target, streams), streams, screen);
      output.#compressor = compressor;
      return output;
    } catch (error) {
      throw error instanceof UsageError ? error : fileError("write", file, error);
    }
  }

  /** Colours all later output, which must be JSON. */
  async useColors(): Promise<void> {
    this.#colorizer = new (await import("./colors.ts")).Colorizer();
  }

  /** Writes `bytes`, which are *borrowed* until the call returns or resolves. */
  readonly write = (bytes: Uint8Array): void | Promise<void> => {
    if (bytes.length === 0) return;
    this.isMidLine = bytes[bytes.length - 1] !== LINE_FEED;
    if (this.#colorizer) bytes = this.#colorizer.paint(bytes);
    return this.#compressor ? this.#compress(this.#compressor, bytes) : this.#send(bytes);
  };

  print(text: string): void | Promise<void> {
    return this.write(encoder.encode(text));
  }

  /** Whether the output goes directly into the file that `stats` describes, as with `>>`. */
  writesTo(stats: Stats): boolean {
    if (!stats.isFile() || !stats.ino) return false;
    const { dev, ino } = fstatSync(this.#file.fd);
    return dev === stats.dev && ino === stats.ino;
  }

  /** Makes the output final. Without this call, `close` discards the `-o` file. */
  async commit(): Promise<void> {
    if (this.#compressor) await this.#compress(this.#compressor);
    try {
      await this.#file.commit?.();
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
  }

  close(): void {
    this.#file.close?.();
  }

  /** Compresses and writes `chunk`. With no chunk, it writes the end of the compressed data. */
  async #compress(compressor: ZlibCodec, chunk?: Uint8Array): Promise<void> {
    for await (const packed of compressor.step(chunk)) this.#send(packed);
  }

  #send(bytes: Uint8Array): void {
    if (this.isTerminal) this.#screen.clearProgress(this.isMidLine);
    try {
      writeAll(this.#file.fd, bytes);
    } catch (error) {
      const isClosed = codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET";
      throw isClosed ? new OutputClosed() : fileError("write", this.#name, error);
    }
  }
}
