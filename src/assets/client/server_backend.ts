import { PollIterator } from "../../bytes/poll_iterator.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { AssetStreamReader } from "../codec/stream_reader.ts";
import { CHECKSUMS_PER_FRAME, MessageBuilder } from "../message_builder.ts";
import { PollPace } from "../pacing.ts";
import { DamageRecord } from "../store_access/damage_record.ts";
import type { Checksum } from "../types.ts";
import { END, QUERY, UPLOAD } from "../wire.ts";
import type {
  Backend,
  CallContext,
  Exchange,
  FramedAsset,
  GetRequest,
  MissingReply,
} from "./backend.ts";
import { ReplyReader } from "./reply_reader.ts";
import type { OutgoingRequest, Transport } from "./transport.ts";

/** The cost of writing a full want frame, for `PollPace`: as slow as hashing this many bytes. */
const WANT_FRAME_WORK = 512 * 1024;

/** A server behind a transport. This encodes each request, and picks the reader for its answer. */
export class ServerBackend implements Backend {
  readonly name = "server";
  readonly damage: DamageRecord = new DamageRecord();
  #catalog: Catalog;
  #transport: Transport;

  constructor(catalog: Catalog, transport: Transport) {
    this.#catalog = catalog;
    this.#transport = transport;
  }

  /** Encoding a long request takes many milliseconds, so `poll` does it a frame at a time. */
  get<T>({ wanted, scope, receiver, wake }: GetRequest<T>): Exchange<T> {
    const message = new MessageBuilder(scope);
    const checksums = wanted.values();
    const pace = new PollPace(wake);
    let left = wanted.size;
    let sent: Exchange<T> | undefined;
    return {
      poll: (isAwaited) => {
        while (!sent && !pace.isYielding) {
          const count = Math.min(left, CHECKSUMS_PER_FRAME);
          message.addWant(checksums, count);
          if ((left -= count) > 0) {
            pace.spend(WANT_FRAME_WORK);
            continue;
          }
          sent = this.#transport.send({
            parts: [message.end()],
            openAnswer: (scanner) => new AssetStreamReader(scanner, this.#catalog, receiver),
            wake,
          });
        }
        return sent?.poll(isAwaited);
      },
      stop: (reason) => sent?.stop(reason),
    };
  }

  missing(checksums: readonly Checksum[], call: CallContext): Promise<MissingReply> {
    return this.#ask(call, {
      parts: [new MessageBuilder(call.scope).add(QUERY).addWants(checksums).end()],
      openAnswer: (scanner) => new ReplyReader(scanner, checksums.length),
      // A server that does not know query frames answers 400.
      explainStatus: (status) => status === 400 || status === 403 ? refused(status) : undefined,
    });
  }

  async put(assets: readonly FramedAsset[], call: CallContext): Promise<void> {
    const message = new MessageBuilder(call.scope);
    const start = message.add(UPLOAD).take();
    const end = message.add(END, assets.length).take();
    await this.#ask(call, {
      parts: [start, ...assets.map((asset) => asset.frame), end],
      openAnswer: (scanner) => new ReplyReader(scanner, undefined),
      explainStatus(status): AssetError | undefined {
        if (status !== 422) return status === 403 ? refused(status) : undefined;
        const message = "An asset was damaged on its way to the server, which did not store it";
        return new AssetError(message, { code: "wrong-checksum", status });
      },
    });
  }

  close(): Promise<void> {
    return this.#transport.close();
  }

  /** Sends a `missing` or `put` request, and resolves to its reply once the answer has ended. */
  async #ask(
    { signal }: CallContext,
    request: Omit<OutgoingRequest<MissingReply>, "wake">,
  ): Promise<MissingReply> {
    signal.throwIfAborted();
    const results = new PollIterator((wake) => {
      const exchange = this.#transport.send({ ...request, wake });
      return { isDone: false, poll: () => exchange.poll(true), stop: (why) => exchange.stop(why) };
    }, signal);
    const { value: reply } = await results.next();
    // Wait for the end of the answer: after the reply, the exchange returns its `Outcome`.
    await results.next();
    results.return();
    return reply as MissingReply;
  }
}

function refused(status: number): AssetError {
  const why = status === 403
    ? "its accept option, or a proxy, did not allow it"
    : "it is too old to take uploads";
  return new AssetError(`The server refused the upload with status ${status}: ${why}`, {
    code: "refused",
    status,
  });
}
