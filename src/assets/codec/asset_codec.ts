import { checkOptions } from "../../bytes/check_options.ts";
import { PollIterator } from "../../bytes/poll_iterator.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import type { ByteSource } from "../../io/types.ts";
import { cancelReason, channelOf } from "../../pipe/channel.ts";
import { Pipe } from "../../pipe/pipe.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { toReadable } from "../../pipe/web_streams.ts";
import { MessageScanner } from "../message_scanner.ts";
import type { Asset, AssetInput, AssetKinds, Checksum } from "../types.ts";
import { CONTENT_START } from "../wire.ts";
import { AssetSource } from "./asset_source.ts";
import { BodyEncoder } from "./body_encoder.ts";
import { Catalog, catalogs } from "./catalog.ts";
import { AssetStreamReader } from "./stream_reader.ts";
import { AssetStreamWriter } from "./stream_writer.ts";

/**
 * The `checksum` method keeps its encoder for the next call if the asset is at most this large. The
 * next call may overwrite the encoder's buffer while the hash is pending. That is safe, because the
 * hasher reads or copies such small input synchronously.
 */
const MAX_SPARE_SIZE = 1048576;

/**
 * Turns typed values into a stream of content-addressed assets, and back.
 *
 * @example
 * ```ts
 * import { AssetCodec, jsonKind, textKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ source: textKind, project: jsonKind<{ files: string[] }>() });
 * const stream = codec.encode([
 *   { kind: "source", value: "export {};" },
 *   { kind: "project", value: { files: ["mod.ts"] } },
 * ]);
 * for await (const asset of codec.decode(stream)) {
 *   if (asset.kind === "project") console.log(asset.checksum, asset.value.files);
 * }
 * ```
 */
export class AssetCodec<Kinds extends AssetKinds = AssetKinds> {
  #catalog: Catalog;
  #spare: BodyEncoder | undefined;

  /**
   * Makes a codec for `kinds`. `maxAssetSize` is the largest payload that may be written or read,
   * and is 64 MiB by default. With `verify: false`, a checksum that comes with an asset is trusted
   * without hashing.
   */
  constructor(kinds: Kinds, options: { maxAssetSize?: number; verify?: boolean } = {}) {
    catalogs.set(this, this.#catalog = new Catalog(kinds, options));
  }

  /** Computes the checksum of `asset` from its kind and value. */
  async checksum(asset: AssetInput<Kinds>): Promise<Checksum> {
    // Unset the spare while it is in use, because a kind's `encode` may call `checksum` too.
    const encoder = this.#spare ?? new BodyEncoder(this.#catalog);
    this.#spare = undefined;
    const body = encoder.encode(asset);
    const hashed = this.#catalog.hash(body.subarray(CONTENT_START));
    if (body.length <= MAX_SPARE_SIZE) this.#spare = encoder;
    return await hashed;
  }

  /**
   * Encodes `assets` as a byte stream. They are iterated only as the stream is read. If the
   * iterator throws or an asset can't be encoded, the stream fails and has no end frame.
   */
  encode(
    assets: Iterable<AssetInput<Kinds>> | AsyncIterable<AssetInput<Kinds>>,
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    const source = new AssetSource(assets);
    const { reader, writer } = new Pipe();
    channelOf(writer).onStop((reason) => source.cancel(reason));
    return toReadable(reader, () => this.#pump(source, writer));
  }

  /**
   * Yields each asset of `source` once it is whole and verified. No bytes may follow the end frame,
   * unless `preventCancel` is set. In that case, if `source` is a `PipeReader`, the bytes that
   * follow can still be read from it.
   */
  decode(
    source: ByteSource,
    options: { signal?: AbortSignal; preventCancel?: boolean } = {},
  ): AsyncIterableIterator<Asset<Kinds>> & AsyncDisposable & Disposable {
    checkOptions(options, ["signal", "preventCancel"]);
    const { signal, preventCancel = false } = options;
    const catalog = this.#catalog;
    const scanner = new MessageScanner(source, { ...catalog.frameLimit, preventCancel });
    const reader = new AssetStreamReader(scanner, catalog, {
      verify: catalog.verify,
      accept: (checksum, content) => catalog.decode(checksum, content),
    });
    return new PollIterator((wake) => {
      scanner.onReady = wake;
      const producer = {
        isDone: false,
        poll(): Asset<Kinds> | undefined {
          const asset = reader.poll();
          if (reader.isDone) producer.isDone = preventCancel || scanner.hasEnded();
          return asset as Asset<Kinds> | undefined;
        },
        stop: (reason: unknown) => scanner.cancel(reason),
      };
      return producer;
    }, signal);
  }

  async #pump(source: AssetSource, output: PipeWriter): Promise<void> {
    const frames = new FrameWriter(output, { maxFrameSize: Infinity });
    const writer = new AssetStreamWriter(this.#catalog, frames);
    channelOf(output).onStop((reason) => writer.stop(cancelReason(reason)));
    try {
      await source.forEach((asset) => writer.write(asset));
      await writer.end();
      await frames.close();
    } catch (error) {
      frames.abort(error);
    }
  }
}
