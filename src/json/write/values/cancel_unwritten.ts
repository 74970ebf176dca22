/** Finds and cancels the sources in a value that will never be written. */
import { detach, ignore } from "../../../bytes/settle.ts";
import { Pace } from "../../../bytes/turns.ts";
import { discardSource, isOneShot, openCursor } from "../../../io/source.ts";
import { type Embedding, embeddingOf, itemsOf, spent } from "./embedding.ts";
import { MemberScan } from "./member_scan.ts";
import { isPromise, kindOf } from "./value_kind.ts";

/** The walk stops once `#seen` is this large, which is just under V8's size limit for a `Set`. */
const MAX_REMEMBERED = 16_000_000;
const MEMBERS_AT_A_TIME = 1024;
/** Visiting a value takes about as long as writing this many bytes. */
const WORK_PER_VALUE = 16;

/** Walks plain data, and the results of its promises, and cancels each source that it finds. */
class SourceCanceler {
  #reason: unknown;
  #seen = new Set<object>();
  #pace = new Pace();
  /** The number of values visited since the last call of `#pace.spend`. */
  #visited = 0;
  /**
   * Values to visit and scans to continue. The walk is breadth-first, so sources near the root are
   * cancelled first.
   */
  #queue: object[] = [];
  #isWalking = false;

  constructor(reason: unknown) {
    this.#reason = reason;
  }

  addValues(roots: unknown[]): void {
    for (const root of roots) {
      if (typeof root === "object" && root !== null) detach(() => this.#visit(root, true));
    }
    detach(() => this.#walk());
  }

  addEmbedding(embedding: Embedding): void {
    detach(() => this.#visitEmbedding(embedding));
    detach(() => this.#walk());
  }

  async #walk(): Promise<void> {
    if (this.#isWalking) return;
    this.#isWalking = true;
    while (this.#queue.length > 0) {
      for (const next of this.#queue.splice(0)) {
        if (this.#seen.size >= MAX_REMEMBERED) break;
        detach(() => next instanceof MemberScan ? this.#advance(next) : this.#visit(next, false));
        const turn = this.#pace.spend(this.#visited * WORK_PER_VALUE);
        this.#visited = 1;
        if (turn) await turn;
      }
    }
    this.#isWalking = false;
  }

  /** Continues `scan`, and returns whether it found more to visit. */
  #advance(scan: MemberScan): boolean {
    const before = this.#queue.length;
    this.#visited += scan.collect(this.#queue, MEMBERS_AT_A_TIME);
    if (!scan.isDone) this.#queue.push(scan);
    return this.#queue.length > before;
  }

  #visit(value: object, isMeantForJson: boolean): void {
    if (this.#seen.has(value)) return;
    const scan = MemberScan.of(value, isMeantForJson);
    if (scan) {
      // Remember a container only if it holds objects. No other container can be part of a cycle.
      if (this.#advance(scan)) this.#seen.add(value);
      return;
    }
    const embedding = embeddingOf(value);
    if (embedding) {
      this.#seen.add(value);
      this.#visitEmbedding(embedding);
    } else if (isPromise(value)) {
      this.#seen.add(value);
      value.then((result) => this.addValues([result]), ignore);
    } else if (kindOf(value, true) === "items" && isOneShot(value) && markSpent(value)) {
      openCursor(value).cancel(this.#reason);
    }
  }

  #visitEmbedding(embedding: Embedding): void {
    const { source, preventCancel } = embedding;
    if (preventCancel || typeof source === "function") return;
    const items = itemsOf(embedding);
    if (items) this.#visit(items, true);
    else if (!isOneShot(source) || markSpent(source)) discardSource(source, this.#reason);
  }
}

/** Marks `source` as spent. Returns false if it already was. */
function markSpent(source: object): boolean {
  return !spent.has(source) && !!spent.add(source);
}

/** Cancels every unopened source in `roots` and in the plain data under them. */
export function cancelAllUnwritten(roots: unknown[], reason: unknown): void {
  new SourceCanceler(reason).addValues(roots);
}

export function cancelUnwritten(value: unknown, reason: unknown): void {
  cancelAllUnwritten([value], reason);
}

/** Cancels the source of `embedding`, unless the writer has begun to read that source. */
export function cancelEmbedding(embedding: Embedding, reason: unknown): void {
  new SourceCanceler(reason).addEmbedding(embedding);
}
