import { decoder, encoder } from "../bytes/utf8.ts";
import { detach } from "../bytes/settle.ts";
import { type Endpoint, toBytes } from "./endpoint.ts";
import { LifeLock } from "./life_lock.ts";
import { ABORT, CREDIT, DATA, END, HELLO, makeMessage, READY, STOP, VERSION } from "./messages.ts";
import { Receiver } from "./receiver.ts";
import { Sender } from "./sender.ts";

/**
 * Runs the protocol of `messages.ts` over an endpoint. It greets the other end, hands each message to
 * the direction that it concerns, and closes the endpoint once both directions have finished.
 */
export class Link {
  readonly receiver: Receiver;
  readonly sender: Sender;
  #endpoint: Endpoint;
  #lock: LifeLock | undefined;
  /** The body of this end's hello and ready. It is known once the endpoint is open and the lock held. */
  #greeting: Uint8Array | undefined;
  #hasGotHello = false;
  #isGreeted = false;
  /** The end, abort and stop that wait for both greetings. It is unset once they are sent. */
  #held: ArrayBuffer[] | undefined = [];
  #isClosed = false;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    if (endpoint.locks !== "unused") this.#lock = LifeLock.create(endpoint.locks === "shared");
    const send = (type: number, body?: ArrayLike<number>): void => {
      if (this.#held) this.#held.push(makeMessage(type, body));
      else this.#post(makeMessage(type, body));
    };
    this.receiver = new Receiver(send, () => this.#closeIfFinished());
    this.sender = new Sender(send, () => this.#closeIfFinished());
    endpoint.listen({
      opened: () => {
        if (this.#lock) this.#lock.hold().then((name) => this.#greet(name));
        else this.#greet("");
      },
      received: (message) => this.#receive(message),
      lost: (reason) => this.#fail(reason),
    });
  }

  #greet(lockName: string): void {
    if (this.#greeting) return;
    this.#greeting = Uint8Array.of(VERSION, ...encoder.encode(lockName));
    this.#post(makeMessage(HELLO, this.#greeting));
    this.#startIfGreeted();
  }

  #startIfGreeted(): void {
    const held = this.#held;
    if (!held || !this.#greeting || !this.#isGreeted) return;
    this.#held = undefined;
    if (this.#hasGotHello) this.#post(makeMessage(READY, this.#greeting));
    for (const message of held) this.#post(message);
    this.sender.start();
    this.#closeIfFinished();
  }

  #receive(message: unknown): void {
    this.#lock?.heard();
    const bytes = toBytes(message);
    if (bytes && this.#handle(bytes[0], bytes.subarray(1))) return this.#closeIfFinished();
    const what = bytes ? `an unexpected message of ${bytes.length} bytes` : "a text message";
    this.#fail(new Error(`The other end sent ${what}: both ends must use toConnection`));
  }

  /** Returns false for a message that breaks the protocol. */
  #handle(type: number | undefined, body: Uint8Array): boolean {
    if (type === HELLO || type === READY) return this.#handleGreeting(type, body);
    if (!this.#isGreeted) return false;
    if (type === DATA) return this.receiver.push(body);
    if (type === CREDIT && body.length === 4) {
      return this.sender.addCredit(new DataView(body.buffer, body.byteOffset).getUint32(0, true));
    }
    if (body.length > 0) return false;
    if (type === END) this.receiver.finish();
    else if (type === ABORT) this.receiver.finish(new Error("The other end has aborted"));
    else if (type === STOP) this.sender.fail(new Error("The other end has stopped reading"));
    else return false;
    return true;
  }

  #handleGreeting(type: number, body: Uint8Array): boolean {
    if (body[0] !== VERSION) return false;
    if (this.#isGreeted) return type === READY;
    this.#isGreeted = true;
    this.#hasGotHello = type === HELLO;
    if (body.length > 1) {
      const onDeath = (): void => this.#fail(new Error("The other end has gone"));
      this.#lock?.watch(decoder.decode(body.subarray(1)), onDeath);
    }
    this.#startIfGreeted();
    return true;
  }

  #post(message: ArrayBuffer): void {
    if (this.#isClosed) return;
    try {
      this.#endpoint.send(message);
    } catch (cause) {
      this.#fail(new Error("A message could not be sent", { cause }));
    }
  }

  #fail(reason: Error): void {
    if (this.#isClosed) return;
    // The other end may be alive, and a worker would not see this end stop listening.
    if (!this.#held) {
      for (const type of [ABORT, STOP]) detach(() => this.#endpoint.send(makeMessage(type)));
    }
    this.receiver.finish(reason);
    this.sender.fail(reason);
    this.#close();
  }

  #closeIfFinished(): void {
    if (!this.receiver.isFinished || !this.sender.isFinished) return;
    // The other end must still learn of the end, unless closing tells it as much.
    if (!this.#held || this.#endpoint.isSocket) this.#close();
  }

  #close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#endpoint.close();
    this.#lock?.release();
  }
}
