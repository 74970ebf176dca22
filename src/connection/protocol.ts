import { decoder, encoder } from "../bytes/utf8.ts";
import { detach } from "../bytes/settle.ts";
import { bytesInMemory } from "../io/sources/memory.ts";
import type { Endpoint } from "./endpoint.ts";
import { LivenessLock } from "./liveness_lock.ts";
import {
  ABORT,
  CREDIT,
  DATA,
  END,
  HELLO,
  makeMessage,
  READY,
  STOP,
  VERSION,
  WINDOW_SIZE,
} from "./messages.ts";
import { Receiver } from "./receiver.ts";
import { Sender } from "./sender.ts";

/**
 * Runs the protocol of `messages.ts` over an endpoint. It does the handshake, routes each message
 * to the receiver or the sender, and closes the endpoint once both have finished.
 */
export class Protocol {
  readonly receiver: Receiver;
  readonly sender: Sender;
  #endpoint: Endpoint;
  #lock: LivenessLock | undefined;
  /** The body of HELLO and READY. Set once the endpoint is open and the lock is held. */
  #helloBody: Uint8Array | undefined;
  /** The type of the other end's first message, HELLO or READY. Once set, that end is listening. */
  #peerGreeting: number | undefined;
  /** Outgoing messages, held until the handshake has finished. After that it is `undefined`. */
  #queued: ArrayBuffer[] | undefined = [];
  #isClosed = false;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    const { liveness } = endpoint;
    if (liveness !== "event") this.#lock = LivenessLock.create(liveness === "lock");
    const send = (type: number, body?: ArrayLike<number>): void => {
      if (this.#queued) this.#queued.push(makeMessage(type, body));
      else this.#post(makeMessage(type, body));
      this.#closeIfFinished();
    };
    this.receiver = new Receiver(send);
    this.sender = new Sender(send);
    endpoint.listen({
      opened: () => {
        if (this.#lock) this.#lock.hold().then((name) => this.#sendHello(name));
        else this.#sendHello("");
      },
      received: (message) => this.#receive(message),
      lost: (reason) => this.#fail(reason),
    });
  }

  #sendHello(lockName: string): void {
    if (this.#helloBody) return;
    this.#helloBody = Uint8Array.of(VERSION, ...encoder.encode(lockName));
    this.#post(makeMessage(HELLO, this.#helloBody));
    this.#finishHandshake();
  }

  /** Starts sending, if this end has sent its HELLO and the other end is known to be listening. */
  #finishHandshake(): void {
    const queued = this.#queued;
    if (!queued || !this.#helloBody || !this.#peerGreeting) return;
    this.#queued = undefined;
    if (this.#peerGreeting === HELLO) this.#post(makeMessage(READY, this.#helloBody));
    for (const message of queued) this.#post(message);
    this.sender.addCredit(WINDOW_SIZE);
    this.#closeIfFinished();
  }

  #receive(message: unknown): void {
    this.#lock?.noteMessage();
    const bytes = bytesInMemory(message);
    if (bytes && this.#handle(bytes[0], bytes.subarray(1))) return this.#closeIfFinished();
    const what = bytes ? `an unexpected message of ${bytes.length} bytes` : "a text message";
    this.#fail(new Error(`The other end sent ${what}: both ends must use toConnection`));
  }

  /** Returns false for a message that breaks the protocol. */
  #handle(type: number | undefined, body: Uint8Array): boolean {
    if (type === HELLO || type === READY) return this.#handleHandshake(type, body);
    if (!this.#peerGreeting) return false;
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

  #handleHandshake(type: number, body: Uint8Array): boolean {
    if (body[0] !== VERSION) return false;
    if (this.#peerGreeting) return type === READY;
    this.#peerGreeting = type;
    if (body.length > 1) {
      const onDeath = (): void => this.#fail(new Error("The other end has gone"));
      this.#lock?.watch(decoder.decode(body.subarray(1)), onDeath);
    }
    this.#finishHandshake();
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
    // Tell the other end, which may still be alive. If that end is a worker, it gets no event when
    // this end closes.
    if (!this.#queued) {
      for (const type of [ABORT, STOP]) detach(() => this.#endpoint.send(makeMessage(type)));
    }
    this.receiver.finish(reason);
    this.sender.fail(reason);
    this.#close();
  }

  #closeIfFinished(): void {
    if (!this.receiver.isFinished || !this.sender.isFinished) return;
    // If the handshake is unfinished, stay open so that the queued messages can be sent. A socket
    // may close at once, because the other end gets a close event.
    if (!this.#queued || this.#endpoint.isSocket) this.#close();
  }

  #close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#endpoint.close();
    this.#lock?.release();
  }
}
