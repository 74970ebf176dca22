import { FailureLatch } from "../../bytes/failure.ts";
import type { LimitError } from "../../bytes/limit_error.ts";
import type { Producer } from "../../bytes/poll_iterator.ts";
import { AssetError, isAssetFailure } from "../asset_error.ts";
import { Checklist } from "../checklist.ts";
import type { AssetReceiver } from "../codec/stream_reader.ts";
import type { Content } from "../content.ts";
import { PollPace, REQUEST_WORK } from "../pacing.ts";
import { StoreWriter } from "../store_access/store_writer.ts";
import type { Checksum } from "../types.ts";
import type { Exchange, Outcome } from "./backend.ts";
import { clientClosed, type ClientState } from "./client_state.ts";
import { Retries } from "./retries.ts";

/** Which assets to fetch, and how to turn each into a result. */
export interface DownloadPlan<T> {
  checksums: ReadonlySet<Checksum>;
  scope: Uint8Array | undefined;
  verify: boolean;
  /** Makes a result from `content`, which is *borrowed* for the call. */
  decode(checksum: Checksum, content: Content): T;
  /** If set, this is called for each asset that fails, and the download goes on without it. */
  onError?: ((error: AssetError | LimitError, checksum: Checksum) => void) | undefined;
}

/** Stands for a failed asset among the results, so that `onError` is called in order of arrival. */
class FailedAsset {
  readonly error: AssetError | LimitError;
  readonly checksum: Checksum;

  constructor(error: AssetError | LimitError, checksum: Checksum) {
    this.error = error;
    this.checksum = checksum;
  }
}

/** The result for a bad asset that is dropped, as if it had never arrived. */
const IGNORED: unique symbol = /* @__PURE__ */ Symbol();

type Result<T> = T | FailedAsset | typeof IGNORED;

/** One request, to the cache or to the backend. */
interface Attempt<T> {
  exchange: Exchange<Result<T>>;
  checklist: Checklist;
  isFromCache: boolean;
  askedCount: number;
  /** How many of the assets have been yielded or passed to `onError`. */
  handled: number;
}

/**
 * Fetches a set of assets, with one request at a time. Each batch of checksums goes to the cache,
 * if there is one. The backend is then asked for the checksums in a backlog. The backlog holds the
 * cache misses, and whatever an interrupted or retryable backend request did not deliver. If a
 * request to the cache throws, the download fails.
 */
export class Download<T> implements Producer<T> {
  isDone = false;
  /** Set this to false while the download is a prefetch that nobody waits for yet. */
  isAwaited = true;
  readonly wake: () => void;
  #client: ClientState;
  #plan: DownloadPlan<T>;
  #pace: PollPace;
  #retries: Retries;
  #retryTimer: ReturnType<typeof setTimeout> | undefined;
  // Each checksum that has not been yielded or reported is in `#missing`, `#attempt`, `#backlog` or
  // `#batches`. Joining the four fields in that order gives these checksums in the caller's order.
  /**
   * The checksums that a complete answer from the backend left out. They stay here even after they
   * have been reported.
   */
  #missing: Checksum[] = [];
  #attempt: Attempt<T> | undefined;
  /** The checksums to ask the backend for next. */
  #backlog: Checksum[] = [];
  /** The checksums that have not been looked for anywhere yet. */
  #batches: Generator<ReadonlySet<Checksum>, undefined>;
  /** How many of `#missing` have been passed to `onError`. */
  #reported = 0;
  /**
   * The most checksums in a request from the backlog. It doubles after a complete answer. After an
   * incomplete answer it becomes twice the number of assets received, or half the number asked for
   * if none arrived.
   */
  #maxAsked: number;
  #cacheWriter: StoreWriter | undefined;
  /** A failure is thrown only once the cache has stored what arrived before it. */
  #failure = new FailureLatch();

  constructor(client: ClientState, plan: DownloadPlan<T>, wake: () => void) {
    this.#client = client;
    this.#plan = plan;
    this.#batches = inBatches(plan.checksums, client.maxWanted);
    this.#maxAsked = client.maxWanted;
    this.#pace = new PollPace(wake);
    this.#retries = new Retries(client.retries);
    this.#cacheWriter = client.cache && new StoreWriter(client.cache.store);
    this.wake = wake;
  }

  poll(): T | undefined {
    for (;;) {
      if (this.#client.isClosed) throw this.#withRemaining(clientClosed());
      if (this.#failure.hasFailed) return this.#tryFinish();
      this.#cacheWriter?.failure.throwIfFailed();
      if (this.#cacheWriter?.isFull) return undefined;
      const attempt = this.#attempt;
      if (!attempt) {
        if (this.#pace.isYielding || this.#retryTimer !== undefined) return undefined;
        if (!this.#reportMissing() && !this.#beginAttempt()) return this.#tryFinish();
        continue;
      }
      let result: Result<T> | Outcome | undefined;
      try {
        result = attempt.exchange.poll(this.isAwaited);
      } catch (error) {
        this.#failAttempt(attempt, error);
        continue;
      }
      if (result === undefined) return undefined;
      if (typeof result === "string") {
        this.#endAttempt(attempt, result === "complete", undefined);
      } else if (result !== IGNORED) {
        attempt.handled++;
        if (!(result instanceof FailedAsset)) return result;
        this.#plan.onError!(result.error, result.checksum);
        if (this.isDone) return undefined;
      }
    }
  }

  stop(reason: unknown): void {
    this.isDone = true;
    this.#client.active.delete(this);
    clearTimeout(this.#retryTimer);
    this.#attempt?.exchange.stop(reason);
  }

  /** Called when the client is closed. The next `poll` then throws. */
  onClose(): void {
    this.#attempt?.exchange.stop(undefined);
    this.wake();
  }

  /** Sends the next request. False if nothing is left to ask for. */
  #beginAttempt(): boolean {
    if (this.isDone) return false;
    const { backend, cache, active } = this.#client;
    const isNewBatch = this.#backlog.length === 0;
    const wanted = isNewBatch
      ? this.#batches.next().value
      : new Set(this.#backlog.splice(0, this.#maxAsked));
    if (!wanted) return false;
    active.add(this);
    const checklist = new Checklist(wanted);
    const isFromCache = isNewBatch && cache !== undefined;
    const exchange = (isFromCache ? cache : backend).get({
      wanted,
      scope: this.#plan.scope,
      receiver: this.#receiver(checklist, isFromCache),
      wake: this.wake,
    });
    this.#attempt = { exchange, checklist, isFromCache, askedCount: wanted.size, handled: 0 };
    return true;
  }

  /**
   * Makes the receiver for one request. The receiver decodes each asset, and also caches it if it
   * came from the backend.
   */
  #receiver(checklist: Checklist, isFromCache: boolean): AssetReceiver<Result<T>> {
    const { verify, decode, onError } = this.#plan;
    const cacheWriter = isFromCache ? undefined : this.#cacheWriter;
    const accept = (checksum: Checksum, content: Content): Result<T> => {
      checklist.tick(checksum);
      // Wake `poll` after the write: it may be waiting for room in the cache writer, or for all
      // cache writes to end.
      cacheWriter?.addCopy({ checksum, content }).then(this.wake);
      try {
        return decode(checksum, content);
      } catch (error) {
        if (!onError || !isAssetFailure(error)) throw error;
        return new FailedAsset(error, checksum);
      }
    };
    const reject = (error: AssetError | LimitError, checksum: Checksum): Result<T> => {
      // Ignore a bad cached asset, because the backend is asked for it next. Also ignore a bad
      // asset with an unexpected checksum, because there is no telling which asset to report.
      if (isFromCache || !checklist.expects(checksum)) return IGNORED;
      this.#recordDamage(error);
      checklist.tick(checksum);
      return new FailedAsset(error, checksum);
    };
    return {
      verify: verify || cacheWriter !== undefined,
      accept,
      reject: isFromCache || onError ? reject : undefined,
    };
  }

  /** Moves the checksums that `attempt` did not deliver to `#missing` or to the backlog. */
  #endAttempt(attempt: Attempt<T>, isComplete: boolean, reason: unknown): void {
    const { exchange, checklist, isFromCache, askedCount, handled } = attempt;
    this.#attempt = undefined;
    exchange.stop(reason);
    this.#pace.spend(REQUEST_WORK);
    const rest = checklist.rest(handled);
    if (isComplete && !isFromCache) rest.forEach((checksum) => this.#missing.push(checksum));
    else this.#backlog = rest.concat(this.#backlog);
    if (isFromCache) return;
    if (isComplete || handled > 0) this.#retries.reset();
    // Size the next request by how many assets arrived. If answers keep ending early, large
    // requests would send the same checksums again and again.
    const count = isComplete ? this.#maxAsked * 2 : handled * 2 || Math.ceil(askedCount / 2);
    this.#maxAsked = Math.min(count, this.#client.maxWanted);
  }

  /** Schedules a retry after `error`, or else fails the download. */
  #failAttempt(attempt: Attempt<T>, error: unknown): void {
    this.#endAttempt(attempt, false, error);
    this.#recordDamage(error);
    const delay = attempt.isFromCache || this.isDone ? undefined : this.#retries.delayAfter(error);
    if (delay === undefined) return void this.#failure.fail(this.#withRemaining(error));
    this.#retryTimer = setTimeout(() => {
      this.#retryTimer = undefined;
      this.wake();
    }, delay);
  }

  /**
   * If `error` names a damaged asset, records its checksum so that the next upload sends the asset
   * again.
   */
  #recordDamage(error: unknown): void {
    if (error instanceof AssetError && error.code === "wrong-checksum" && error.checksum) {
      this.#client.backend.damage.add(error.checksum);
    }
  }

  /** Passes one missing asset to `onError`. False if there is none to pass. */
  #reportMissing(): boolean {
    const { onError } = this.#plan;
    const checksum = this.#missing[this.#reported];
    if (!onError || checksum === undefined || this.isDone) return false;
    this.#reported++;
    this.#pace.spend(REQUEST_WORK);
    onError(this.#missingError([checksum]), checksum);
    return true;
  }

  /**
   * Does nothing while cache writes are pending. After that, it throws if the download failed or a
   * missing asset is still unreported, and otherwise sets `isDone`.
   */
  #tryFinish(): undefined {
    const writer = this.#cacheWriter;
    if (writer && !writer.isIdle) return;
    this.#failure.throwIfFailed();
    writer?.failure.throwIfFailed();
    if (this.#missing.length > this.#reported) {
      throw this.#withRemaining(this.#missingError(this.#missing));
    }
    this.isDone = true;
  }

  #missingError(missing: Checksum[]): AssetError {
    const [checksum] = missing;
    const more = missing.length > 1 ? ` and ${missing.length - 1} more` : "";
    const message = `The ${this.#client.backend.name} does not have the asset ${checksum}${more}`;
    return new AssetError(message, { code: "missing", checksum, missing });
  }

  /**
   * On an `AssetError` or a `LimitError`, sets `error.remaining` to the checksums not yet yielded
   * or reported. This exhausts `#batches`, so the download can't go on.
   */
  #withRemaining(error: unknown): unknown {
    if (!isAssetFailure(error)) return error;
    const remaining = [
      this.#missing.slice(this.#reported),
      this.#attempt?.checklist.rest(this.#attempt.handled) ?? [],
      this.#backlog,
      ...Array.from(this.#batches, (batch) => [...batch]),
    ].flat();
    return Object.assign(error, { remaining });
  }
}

/** Splits `checksums` into sets of at most `size`. */
export function* inBatches(
  checksums: ReadonlySet<Checksum>,
  size: number,
): Generator<ReadonlySet<Checksum>, undefined> {
  if (checksums.size <= size) {
    if (checksums.size > 0) yield checksums;
    return;
  }
  let batch = new Set<Checksum>();
  for (const checksum of checksums) {
    if (batch.add(checksum).size < size) continue;
    yield batch;
    batch = new Set();
  }
  if (batch.size > 0) yield batch;
}
