import { nextTurn } from "../../../bytes/next_turn.ts";
import type { InputDriver } from "../input/input_driver.ts";
import type { Delivery } from "../values/delivery.ts";
import type { GrowingTree } from "./growing_tree.ts";

/** A snapshot is taken if it costs at most `FREE_COST`, plus `COST_PER_BYTE` for each new byte. */
const FREE_COST = 4096;
const COST_PER_BYTE = 2;

/**
 * Delivers the root while it grows, and leaves the complete root to `finished`. To keep time linear,
 * a costly snapshot is delayed until enough new input has been read, or until the source is idle.
 */
export class PartialDelivery implements Delivery {
  readonly isDirect = false;
  readonly showsUnfinished = true;
  #driver: InputDriver;
  #tree: GrowingTree;
  #finished: Delivery;
  #usesSnapshots: boolean;
  /** The offset that had been reached at the last snapshot. */
  #shownAt = 0;
  #isIdle = false;
  #isWatching = false;

  constructor(driver: InputDriver, tree: GrowingTree, finished: Delivery, usesSnapshots: boolean) {
    this.#driver = driver;
    this.#tree = tree;
    this.#finished = finished;
    this.#usesSnapshots = usesSnapshots;
  }

  isReady(isLast: boolean): boolean {
    if (this.#finished.isReady(isLast)) return true;
    if (!this.#tree.hasUnshownChanges) return false;
    if (!this.#usesSnapshots || isLast || this.#isIdle) return true;
    const budget = FREE_COST + (this.#driver.cursor.reached - this.#shownAt) * COST_PER_BYTE;
    return this.#tree.copyCost <= budget;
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

  onWait(wake: () => void): void {
    if (this.#tree.hasUnshownChanges && !this.#isWatching) this.#watch(wake);
  }

  /** Calls `wake` if a whole turn of the event loop passes with no answer from the source. */
  async #watch(wake: () => void): Promise<void> {
    const driver = this.#driver;
    this.#isWatching = true;
    while (this.#tree.hasUnshownChanges && driver.isWaiting && !this.#isIdle) {
      const { pending } = driver;
      await nextTurn();
      this.#isIdle = driver.pending === pending && this.#tree.hasUnshownChanges;
    }
    this.#isWatching = false;
    if (this.#isIdle) wake();
  }
}
