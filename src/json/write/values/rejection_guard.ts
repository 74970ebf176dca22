import { detach, ignore } from "../../../bytes/settle.ts";
import { reserveSource } from "../../../io/source.ts";
import { embeddingOf, itemsOf } from "./embedding.ts";
import { MemberScan } from "./member_scan.ts";
import { isPromise } from "./value_kind.ts";

/** A search gives up after this many values in a row that are not promises. */
export const SHORT_SEARCH = 1000;
export const LONG_SEARCH = 100_000;
/** After this many members, a container goes to the back of the queue, to give others a turn. */
const MEMBERS_AT_A_TIME = 64;
/**
 * If a search visits at most this many values, repeating it later is cheaper than recording its
 * containers in `#known`.
 */
const NOT_WORTH_REMEMBERING = 64;

/** The promises that already have a rejection handler. */
const watched = /* @__PURE__ */ new WeakSet<object>();

/**
 * Searches ahead of the serializer for promises and sources, and adds an error handler to each.
 * Otherwise a promise or source that fails early would crash the process with an unhandled error.
 * The failure is still reported when the serializer reaches that promise or source.
 */
export class RejectionGuard {
  #limit: number;
  /**
   * The containers searched so far. Without this set, a parent would be searched again for each
   * child that refers back to it.
   */
  #known: WeakSet<object> | undefined;
  /** The guard that searches the values that promises resolve to. */
  #forResults: RejectionGuard | undefined;

  constructor(limit: typeof SHORT_SEARCH | typeof LONG_SEARCH) {
    this.#limit = limit;
    if (limit === SHORT_SEARCH) this.#forResults = this;
  }

  /** Searches `roots`, breadth-first. `keys` has each root's keys, where they are known. */
  watch(roots: object[], keys: (string[] | undefined)[] = []): void {
    const queue = [...roots];
    const rootCount = queue.length;
    const seen = new Set<object>();
    let searched = 0;
    let stopAt = this.#limit;
    const advance = (scan: MemberScan): void => {
      searched += scan.collect(queue, MEMBERS_AT_A_TIME);
      if (!scan.isDone) queue.push(scan);
    };
    for (let next = 0; next < queue.length; next++) {
      const found = queue[next]!;
      if (found instanceof MemberScan) {
        if (searched < stopAt) advance(found);
      } else if (isPromise(found)) {
        this.#listenTo(found);
        stopAt = searched + this.#limit;
      } else if (!seen.has(found) && (next < rootCount || !this.#known?.has(found))) {
        const items = itemsOf(embeddingOf(found));
        const scan = searched < stopAt &&
          MemberScan.of(items ?? found, next < rootCount || !!items, keys[next]);
        const before = queue.length;
        if (scan) advance(scan);
        else reserveSource(items ?? found);
        if (queue.length > before) seen.add(found);
      }
    }
    if (searched <= NOT_WORTH_REMEMBERING) return;
    this.#known ??= new WeakSet();
    for (const container of seen) this.#known.add(container);
  }

  #listenTo(promise: Promise<unknown>): void {
    if (watched.has(promise)) return;
    watched.add(promise);
    const guard = this.#forResults ??= new RejectionGuard(SHORT_SEARCH);
    promise.then((result) => {
      if (typeof result === "object" && result !== null) detach(() => guard.watch([result]));
    }, ignore);
  }
}

/** Keeps the promises and sources in `value` from raising unhandled errors until it is written. */
export function guardUnwritten(value: unknown): void {
  if (typeof value !== "object" || value === null) return;
  // Ignore a throw here: the same value will throw again when it is written.
  detach(() => new RejectionGuard(SHORT_SEARCH).watch([value]));
}
