import { readChecksums } from "../checksum.ts";
import type { ErrorMeanings, MessageScanner } from "../message_scanner.ts";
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

/** Reads the answer to a `missing`, a `put` or a recall. Its only result comes at the end. */
export class ReplyReader implements AnswerReader<MissingReply> {
  isDone = false;
  readonly lastSize = 0;
  #scanner: MessageScanner;
  #isQuery: boolean;
  /** How many more checksums the answer may list. */
  #checksumsLeft: number;
  #missing = new Set<Checksum>();
  #maxAssetSize: number | undefined;
  #wantFrames = 0;

  /**
   * `asked` is the number of checksums in a `missing` request, or `undefined` for a `put` or a
   * recall.
   */
  constructor(scanner: MessageScanner, asked: number | undefined) {
    this.#scanner = scanner;
    this.#isQuery = asked !== undefined;
    this.#checksumsLeft = asked ?? 0;
  }

  poll(): MissingReply | undefined {
    if (this.isDone) return undefined;
    this.skip();
    if (!this.isDone) return undefined;
    const scanner = this.#scanner;
    if (scanner.type === ERROR) {
      throw scanner.reportedError(this.#isQuery ? MISSING_ERRORS : PUT_ERRORS);
    }
    if (this.#needsLimit) throw scanner.malformed("a limit frame");
    scanner.checkEnd(this.#wantFrames, "want");
    return { missing: this.#missing, maxAssetSize: this.#maxAssetSize ?? Infinity };
  }

  skip(): void {
    try {
      while (!this.isDone && this.#scanner.nextFrame()) this.#readFrame();
    } catch (error) {
      this.#scanner.isFramingIntact = false;
      throw error;
    }
  }

  get #needsLimit(): boolean {
    return this.#isQuery && this.#maxAssetSize === undefined;
  }

  #readFrame(): void {
    const scanner = this.#scanner;
    const { bytes, start, end, type, size } = scanner;
    if (type === END || (type === ERROR && size >= 2)) {
      this.isDone = true;
    } else if (type === LIMIT && this.#needsLimit) {
      this.#maxAssetSize = scanner.readNumber("a limit frame");
    } else if (type === WANT && this.#maxAssetSize !== undefined && size > 1) {
      this.#checksumsLeft -= scanner.countChecksums();
      if (this.#checksumsLeft < 0) {
        throw scanner.malformed("no more checksums than were asked about");
      }
      readChecksums(bytes, start + 1, end, this.#missing);
      this.#wantFrames++;
    } else {
      throw scanner.malformed("the next frame of an answer to an upload");
    }
  }
}
