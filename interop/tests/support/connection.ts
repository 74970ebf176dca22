/** One HTTP/1.1 connection, used by hand, so that a test sees what becomes of it. */
import { Buffer } from "node:buffer";
import { connect, type Socket } from "node:net";

export interface Answer {
  status: number;
  text: string;
}

/** The first answer in `wire`, and its length there, if all of it has come. */
function firstAnswer(wire: string): [Answer, number] | undefined {
  const headEnd = wire.indexOf("\r\n\r\n");
  if (headEnd < 0) return undefined;
  const status = Number(wire.split(" ")[1]);
  const length = /^content-length: *(\d+)/im.exec(wire.slice(0, headEnd))?.[1];
  let at = headEnd + 4, text = "";
  if (length !== undefined) {
    const end = at + Number(length);
    return end <= wire.length ? [{ status, text: wire.slice(at, end) }, end] : undefined;
  }
  for (let lineEnd; (lineEnd = wire.indexOf("\r\n", at)) >= 0;) {
    const size = parseInt(wire.slice(at, lineEnd), 16);
    text += wire.slice(lineEnd + 2, lineEnd + 2 + size);
    at = lineEnd + size + 4;
    if (size === 0 && at <= wire.length) return [{ status, text }, at];
  }
}

export class Connection {
  #socket: Socket;
  #wire = "";
  #isClosed = false;
  #wake = (): void => {};

  constructor(port: number) {
    this.#socket = connect(port, "127.0.0.1")
      .on("data", (chunk) => (this.#wire += chunk.toString("latin1"), this.#wake()))
      .on("close", () => (this.#isClosed = true, this.#wake()))
      .on("error", () => {});
  }

  /** Sends a request's head. `line` is its method and path. */
  begin(line: string, headers: Record<string, string | number> = {}): this {
    const fields = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return this.send(`${line} HTTP/1.1\r\nHost: 127.0.0.1\r\n${fields.join("")}\r\n`);
  }

  send(data: string | Uint8Array): this {
    this.#socket.write(data);
    return this;
  }

  /** Sends one chunk of a chunked body. An empty one ends it. */
  chunk(data: string | Uint8Array): this {
    return this.send(`${Buffer.byteLength(data).toString(16)}\r\n`).send(data).send("\r\n");
  }

  /** Waits until `part` has come. */
  async sees(part: string): Promise<void> {
    while (!this.#wire.includes(part)) {
      if (this.#isClosed) throw new Error(`The connection closed before ${part}`);
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  /** The next answer, or `undefined` if the connection closes first. */
  async answer(): Promise<Answer | undefined> {
    for (;;) {
      const [answer, length] = firstAnswer(this.#wire) ?? [];
      if (answer) this.#wire = this.#wire.slice(length);
      if (answer || this.#isClosed) return answer;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  [Symbol.dispose](): void {
    this.#socket.destroy();
  }
}
