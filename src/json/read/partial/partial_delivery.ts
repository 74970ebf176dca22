import { nextTurn } from "../../../bytes/next_turn.ts";
import { ignore } from "../../../bytes/settle.ts";
import type { InputDriver } from "../input/input_driver.ts";
import type { Delivery } from "../values/delivery.ts";
import type { GrowingTree } from "./growing_tree.ts";

/** A snapshot may cost this much, and so much more for each byte since the last one. */
const FREE_COST = 4096;
const COST_A_BYTE = 2;

/**
 * Delivers the root while it grows, and then leaves the finished one to `finished`. A snapshot of a
 * large value is put off until enough input has paid for it, or until the source keeps us waiting.
 */
export class PartialDelivery implements Delivery {
  readonly isDirect = false;
  #driver: InputDriver;
  #tree: GrowingTree;
  #finished: Delivery;
  #usesSnapshots: boolean;
  /** The offset that had been reached at the last snapshot. */
  #shownAt = 0;
  #isIdle = false;
  #isWatching = false;
  #wake: () => void = ignore;

  constructor(driver: InputDriver, tree: GrowingTree, finished: Delivery, usesSnapshots: boolean) {
    this.#driver = driver;
    this.#tree = tree;
    this.#finished = finished;
    this.#usesSnapshots = usesSnapshots;
  }

  /** Given that nothing is ready: whether a snapshot is being put off. */
  get isPuttingOff(): boolean {
    return this.#tree.hasNews;
  }

  isReady(isLast: boolean): boolean {
    if (this.#finished.isReady(isLast)) return true;
    if (!this.#tree.hasNews) return false;
    if (!this.#usesSnapshots || isLast || this.#isIdle) return true;
    const paid = FREE_COST + (this.#driver.cursor.reached - this.#shownAt) * COST_A_BYTE;
    return this.#tree.copyCost <= paid;
  }

  take(): unknown {
    if (this.#finished.isReady(false)) return this.#finished.take();
    this.#driver.deliveredTo(undefined);
    this.#tree.markShown();
    if (!this.#usesSnapshots) return this.#tree.root;
    this.#isIdle = false;
    this.#shownAt = this.#driver.cursor.reached;
    return this.#tree.snapshot();
  }

  waitFor(pending: Promise<void>): Promise<void> {
    if (!this.#tree.hasNews || !this.#driver.isWaiting) return pending;
    if (!this.#isWatching) this.#watch();
    return new Promise((resolve, reject) => pending.then(this.#wake = resolve, reject));
  }

  /** Finds out whether the source lets a whole turn of the event loop go by with no answer. */
  async #watch(): Promise<void> {
    const driver = this.#driver;
    this.#isWatching = true;
    while (this.#tree.hasNews && driver.isWaiting && !this.#isIdle) {
      const { pending } = driver;
      await nextTurn();
      this.#isIdle = driver.pending === pending && this.#tree.hasNews;
    }
    this.#isWatching = false;
    if (this.#isIdle) this.#wake();
  }
}
