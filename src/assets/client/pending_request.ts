import { FailureLatch } from "../../bytes/failure.ts";
import { Queue } from "../queue.ts";
import { REQUEST_OVERHEAD } from "../wire.ts";
import type { Outcome } from "./backend.ts";
import type { AnswerReader, OutgoingRequest } from "./transport.ts";

/** About how much memory a decoded asset takes in addition to its bytes. */
const RESULT_OVERHEAD = 128;

/** One request on a connection, from when it is queued until its answer has been read. */
export class PendingRequest<T = unknown> {
  readonly request: OutgoingRequest<T>;
  /** How many bytes the request counts for against the pipelining limit, `PIPELINE_SIZE`. */
  readonly cost: number;
  /** Set once all earlier answers have been read. */
  reader: AnswerReader<T> | undefined;
  /** The approximate memory use of the results in `#readAhead`, in bytes. */
  readAheadSize = 0;
  isCancelled = false;
  /** The bytes that were read ahead after the cancel was sent. */
  sizeAfterCancel = 0;
  /** For a `get`, how many assets have arrived. For a `put`, 1 once the upload is stored. */
  resultCount = 0;
  /** The consumer gets `outcome` or `failure` after the results that were read ahead. */
  outcome: Outcome | undefined;
  readonly failure: FailureLatch = new FailureLatch();
  #readAhead = new Queue<{ result: T; size: number }>();

  constructor(request: OutgoingRequest<T>) {
    this.request = request;
    this.cost = request.parts[0]!.length + REQUEST_OVERHEAD;
  }

  /** Whether the request will get no more results. The rest of its answer is then skipped. */
  get isOver(): boolean {
    return this.outcome !== undefined || this.failure.hasFailed;
  }

  /** Keeps a result that was read before the consumer asked for it. */
  addReadAhead(result: T, size: number): void {
    this.#readAhead.push({ result, size });
    this.readAheadSize += size + RESULT_OVERHEAD;
    if (this.isCancelled) this.sizeAfterCancel += size;
  }

  takeReadAhead(): T | undefined {
    const entry = this.#readAhead.shift();
    if (entry) this.readAheadSize -= entry.size + RESULT_OVERHEAD;
    return entry?.result;
  }
}
