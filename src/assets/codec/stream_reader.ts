import { describe } from "../../bytes/arguments.ts";
import { ignore } from "../../bytes/settle.ts";
import { decoder } from "../../bytes/utf8.ts";
import { FrameScanner, type ScanRules } from "../../frames/frame_scanner.ts";
import type { Failure } from "../../bytes/failure.ts";
import type { ByteSource } from "../../io/types.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "./catalog.ts";
import { matchesChecksum, readChecksum } from "../checksum.ts";
import {
  checkEnd,
  frameOffset,
  frameType,
  malformed,
  takeFrame,
  takeHello,
} from "../message_frames.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import type { Asset, Checksum } from "../types.ts";
import {
  ASSET,
  BAD_REQUEST,
  CANCELLED,
  CONTENT_START,
  END,
  ERROR,
  MAX_HEADER_SIZE,
  MAX_MESSAGE_SIZE,
} from "../wire.ts";

/** Opens `source` for any number of asset streams. */
export function scanAssets(
  source: ByteSource,
  catalog: Catalog,
  rules: Pick<ScanRules, "explain" | "preventCancel">,
): FrameScanner {
  return new FrameScanner(source, {
    ...rules,
    prefix: "u32le",
    limit: catalog.maxAssetSize + MAX_HEADER_SIZE,
    refuse: (length, offset) => catalog.refuse(`The frame of ${length} bytes at byte ${offset}`),
  });
}

/** Reads one asset stream. When it comes up short, the scanner's `onReady` follows. */
export class AssetStreamReader {
  /** Whether the stream has been read through its last frame, good or bad. */
  isDone = false;
  /** After an error: whether it is still known where frames begin, so that `skip` can go on. */
  isFramingIntact = true;
  /** The size of the last asset's frame. */
  lastSize = 0;
  #scanner: FrameScanner;
  #catalog: Catalog;
  #admit: (checksum: Checksum) => void;
  #pace = new PollPace(() => this.#scanner.onReady());
  #hasBegun = false;
  #count = 0;
  /** A hash of the frame in hand that must be waited for. It has neither field until it settles. */
  #hashing: { checksum?: Checksum; failure?: Failure } | undefined;

  /** `admit` sees the checksum of each sound asset before it is decoded, and throws to refuse it. */
  constructor(
    scanner: FrameScanner,
    catalog: Catalog,
    admit: (checksum: Checksum) => void = ignore,
  ) {
    this.#scanner = scanner;
    this.#catalog = catalog;
    this.#admit = admit;
  }

  /** The next asset, if all of it has come. */
  poll(): Asset | undefined {
    const scanner = this.#scanner;
    if (this.#hashing) {
      const { checksum, failure } = this.#hashing;
      if (failure) throw failure.reason;
      if (checksum === undefined) return undefined;
      this.#hashing = undefined;
      return this.#verify(checksum);
    }
    if (this.isDone || !this.#takeFrame()) return undefined;
    if (this.isDone) {
      if (frameType(scanner) === ERROR) throw reportedError(scanner);
      checkEnd(scanner, this.#count, "asset");
      return undefined;
    }
    this.#count++;
    const { bytes, start, end } = scanner;
    if (!this.#catalog.verify) return this.#decode(readChecksum(bytes, start + 1));
    const hashed = this.#catalog.hash(bytes.subarray(start + CONTENT_START, end));
    if (typeof hashed === "string") return this.#verify(hashed);
    this.#hashing = {};
    hashed.then((checksum) => ({ checksum }), (reason) => ({ failure: { reason } }))
      .then((outcome) => {
        this.#hashing = outcome;
        scanner.onReady();
      });
    return undefined;
  }

  /** Passes over what has come of the stream, with no hashing or decoding. */
  skip(): void {
    while (!this.isDone && this.#takeFrame());
  }

  /** Takes a well-formed frame: an asset, or else the last one. */
  #takeFrame(): boolean {
    if (this.#pace.isGivingWay) return false;
    const scanner = this.#scanner;
    try {
      if (!(this.#hasBegun ||= takeHello(scanner)) || !takeFrame(scanner)) return false;
      const type = frameType(scanner);
      const size = scanner.end - scanner.start;
      if (type === ASSET) {
        this.#pace.spend(FRAME_WORK + size);
        if (size > CONTENT_START && this.#payloadStart() <= scanner.end) return true;
        throw malformed(scanner, "an asset with a checksum and a kind");
      }
      this.isDone = (type === END && size === 5) || (type === ERROR && size >= 2);
      if (!this.isDone) throw malformed(scanner, "an asset, end or error frame");
      return true;
    } catch (error) {
      this.isFramingIntact = false;
      throw error;
    }
  }

  #payloadStart(): number {
    const at = this.#scanner.start + CONTENT_START;
    return at + 1 + this.#scanner.bytes[at]!;
  }

  #verify(checksum: Checksum): Asset {
    const scanner = this.#scanner;
    if (matchesChecksum(checksum, scanner.bytes, scanner.start + 1)) return this.#decode(checksum);
    throw new AssetError(
      `The asset ${readChecksum(scanner.bytes, scanner.start + 1)} at byte ` +
        `${frameOffset(scanner)} is damaged: it hashes to ${checksum}`,
      { code: "wrong-checksum" },
    );
  }

  #decode(checksum: Checksum): Asset {
    const { bytes, start, end } = this.#scanner;
    const payloadStart = this.#payloadStart();
    if (end - payloadStart > this.#catalog.maxAssetSize) {
      throw this.#catalog.refuse(`The asset ${checksum} of ${end - payloadStart} bytes`);
    }
    this.#admit(checksum);
    const { name, kind } = this.#catalog.kindAt(bytes, start + CONTENT_START + 1, payloadStart);
    this.lastSize = end - start;
    try {
      return { kind: name, value: kind.decode(bytes.subarray(payloadStart, end)), checksum };
    } catch (cause) {
      const why = cause instanceof Error ? cause.message : describe(cause);
      throw new AssetError(`Cannot decode the asset ${checksum} as ${describe(name)}: ${why}`, {
        code: "decode-failed",
        cause,
      });
    }
  }
}

/** The error that the last frame, an error frame, reports. */
function reportedError({ bytes, start, end }: FrameScanner): AssetError {
  const text = bytes.subarray(start + 2, Math.min(end, start + 2 + MAX_MESSAGE_SIZE));
  // Quoted, so that the other side can't put control characters in a log or a terminal.
  const message = JSON.stringify(decoder.decode(text));
  const [code, summary] = bytes[start + 1] === BAD_REQUEST
    ? ["bad-request", "refused the request"] as const
    : bytes[start + 1] === CANCELLED
    ? ["cancelled", "cancelled the answer"] as const
    : ["source-failed", "failed"] as const;
  return new AssetError(`The sender ${summary}: ${message}`, { code });
}
