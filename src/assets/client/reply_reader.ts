import type { FrameScanner } from "../../frames/frame_scanner.ts";
import { readChecksums } from "../checksum.ts";
import {
  checkEnd,
  type ErrorMeanings,
  frameNumber,
  frameType,
  malformed,
  reportedError,
  takeFrame,
  takeHello,
  wantCount,
} from "../message_frames.ts";
import type { Checksum } from "../types.ts";
import {
  BAD_REQUEST,
  END,
  ERROR,
  LIMIT,
  REFUSED,
  TOO_LARGE,
  WANT,
  WRONG_CHECKSUM,
} from "../wire.ts";
import type { MissingReply } from "./backend.ts";
import type { AnswerReader } from "./transport.ts";

const PUT_ERRORS: ErrorMeanings = {
  [BAD_REQUEST]: ["bad-request", "refused the request"],
  [REFUSED]: ["refused", "refused the upload"],
  [WRONG_CHECKSUM]: ["wrong-checksum", "received a damaged asset"],
  [TOO_LARGE]: ["bad-request", "refused the request"],
};

const MISSING_ERRORS: ErrorMeanings = {
  [REFUSED]: ["refused", "refused the upload"],
  [TOO_LARGE]: ["bad-request", "refused the request"],
  // A server that does not know query frames reports a bad request.
  [BAD_REQUEST]: ["refused", "is too old to take uploads"],
};

/**
 * Reads an answer that holds no assets, such as the answer to `missing` or `put`. It has one
 * result.
 */
export class ReplyReader implements AnswerReader<MissingReply> {
  isDone = false;
  isFramingIntact = true;
  readonly lastSize = 0;
  #scanner: FrameScanner;
  #isQuery: boolean;
  /** How many more checksums the answer may list. */
  #checksumsLeft: number;
  #missing = new Set<Checksum>();
  #maxAssetSize: number | undefined;
  #wantFrames = 0;
  #hasHello = false;

  /** `asked` is the number of checksums in the request to `missing`, or else `undefined`. */
  constructor(scanner: FrameScanner, asked: number | undefined) {
    this.#scanner = scanner;
    this.#isQuery = asked !== undefined;
    this.#checksumsLeft = asked ?? 0;
  }

  poll(): MissingReply | undefined {
    if (this.isDone) return undefined;
    this.skip();
    if (!this.isDone) return undefined;
    const scanner = this.#scanner;
    if (frameType(scanner) === ERROR) {
      throw reportedError(scanner, this.#isQuery ? MISSING_ERRORS : PUT_ERRORS);
    }
    if (this.#isQuery && this.#maxAssetSize === undefined) {
      throw malformed(scanner, "a limit frame");
    }
    checkEnd(scanner, this.#wantFrames, "want");
    return { missing: this.#missing, maxAssetSize: this.#maxAssetSize ?? Infinity };
  }

  skip(): void {
    const scanner = this.#scanner;
    try {
      while (!this.isDone) {
        if (!(this.#hasHello ||= takeHello(scanner)) || !takeFrame(scanner)) return;
        this.#readFrame();
      }
    } catch (error) {
      this.isFramingIntact = false;
      throw error;
    }
  }

  #readFrame(): void {
    const scanner = this.#scanner;
    const { bytes, start, end } = scanner;
    const type = frameType(scanner);
    if (type === END || (type === ERROR && end - start >= 2)) {
      this.isDone = true;
    } else if (type === LIMIT && this.#isQuery && this.#maxAssetSize === undefined) {
      this.#maxAssetSize = frameNumber(scanner, "a limit frame");
    } else if (type === WANT && this.#maxAssetSize !== undefined && end - start > 1) {
      this.#checksumsLeft -= wantCount(scanner);
      if (this.#checksumsLeft < 0) {
        throw malformed(scanner, "no more checksums than were asked about");
      }
      readChecksums(bytes, start + 1, end, this.#missing);
      this.#wantFrames++;
    } else {
      throw malformed(scanner, "the next frame of an answer to an upload");
    }
  }
}
