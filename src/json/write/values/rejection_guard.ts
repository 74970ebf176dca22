import { detach, ignore } from "../../../bytes/settle.ts";
import { reserveSource } from "../../../io/source.ts";
import { embeddingOf, itemsOf } from "./embedding.ts";
import { MemberScan } from "./member_scan.ts";
import { isPromise } from "./value_kind.ts";

/** How many values in a row, none of them a promise, a look passes before it gives up. */
export const GLANCE = 1000;
export const SEARCH = 100_000;
/** A long array goes to the back of the queue after this many, so that it hides nothing after it. */
const MEMBERS_AT_A_TIME = 64;
/** A look at no more values than this is cheaper to repeat than to remember. */
const SHORT_LOOK = 64;

/** The promises that have a listener for their failure. */
const watched = /* @__PURE__ */ new WeakSet<object>();

/**
 * Looks ahead of the serialiser for promises and sources, and keeps one that fails before its turn
 * from crashing the process as an unhandled error. It fails the document when its turn comes.
 */
export class Lookout {
  #reach: number;
  /** What long looks went through. Else each child that points to its parent would repeat them. */
  #known: WeakSet<object> | undefined;
  /** The lookout for what promises resolve to. */
  #forResults: Lookout | undefined;

  constructor(reach: typeof GLANCE | typeof SEARCH) {
    this.#reach = reach;
    if (reach === GLANCE) this.#forResults = this;
  }

  /** Looks through `roots`, breadth-first. `keys` has those of each, where they are known. */
  watch(roots: object[], keys: (string[] | undefined)[] = []): void {
    const queue = [...roots];
    const rootCount = queue.length;
    const seen = new Set<object>();
    let passed = 0;
    let limit = this.#reach;
    const advance = (scan: MemberScan): void => {
      passed += scan.collect(queue, MEMBERS_AT_A_TIME);
      if (!scan.isDone) queue.push(scan);
    };
    for (let next = 0; next < queue.length; next++) {
      const found = queue[next]!;
      if (found instanceof MemberScan) {
        if (passed < limit) advance(found);
      } else if (isPromise(found)) {
        this.#listenTo(found);
        limit = passed + this.#reach;
      } else if (!seen.has(found) && (next < rootCount || !this.#known?.has(found))) {
        const items = itemsOf(embeddingOf(found));
        const scan = passed < limit &&
          MemberScan.of(items ?? found, next < rootCount || !!items, keys[next]);
        const before = queue.length;
        if (scan) advance(scan);
        else reserveSource(items ?? found);
        if (queue.length > before) seen.add(found);
      }
    }
    if (passed <= SHORT_LOOK) return;
    this.#known ??= new WeakSet();
    for (const container of seen) this.#known.add(container);
  }

  #listenTo(promise: Promise<unknown>): void {
    if (watched.has(promise)) return;
    watched.add(promise);
    const lookout = this.#forResults ??= new Lookout(GLANCE);
    promise.then((result) => {
      if (typeof result === "object" && result !== null) detach(() => lookout.watch([result]));
    }, ignore);
  }
}

/** Keeps what `value` holds from failing unheard while it waits to be written. */
export function guardUnwritten(value: unknown): void {
  if (typeof value !== "object" || value === null) return;
  // What makes a look throw will fail the document in its turn.
  detach(() => new Lookout(GLANCE).watch([value]));
}
