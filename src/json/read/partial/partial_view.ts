import { nextTurn } from "../../../bytes/next_turn.ts";
import type { InputDriver } from "../input/input_driver.ts";
import type { UnfinishedView } from "../values/result_iterator.ts";
import type { MeasuredTree } from "./measured_tree.ts";

/** A snapshot is taken if it costs at most `FREE_COST`, plus `COST_PER_BYTE` for each new byte. */
const FREE_COST = 4096;
const COST_PER_BYTE = 2;

/**
 * Decides when `parsePartial` yields the unfinished root. Copying a large root for every chunk
 * would take quadratic time, so a costly snapshot waits for enough new input, or for the source to
 * be idle.
 */
export class PartialView implements UnfinishedView {
  #driver: InputDriver;
  #tree: MeasuredTree;
  #usesSnapshots: boolean;
  /** The offset that had been reached at the last snapshot. */
  #shownAt = 0;
  #isIdle = false;
  #isWatching = false;

  constructor(driver: InputDriver, tree: MeasuredTree, usesSnapshots: boolean) {
    this.#driver = driver;
    this.#tree = tree;
    this.#usesSnapshots = usesSnapshots;
  }

  take(isLast: boolean): unknown {
    const tree = this.#tree;
    if (!tree.hasUnshownChanges) return undefined;
    if (this.#usesSnapshots && !isLast && !this.#isSnapshotDue) return undefined;
    this.#driver.setDeliveredOffset(undefined);
    tree.markShown();
    if (!this.#usesSnapshots) return tree.root;
    this.#isIdle = false;
    this.#shownAt = this.#driver.cursor.reached;
    return tree.snapshot();
  }

  onWait(wake: () => void): void {
    if (this.#tree.hasUnshownChanges && !this.#isWatching) this.#watch(wake);
  }

  get #isSnapshotDue(): boolean {
    const newBytes = this.#driver.cursor.reached - this.#shownAt;
    return this.#isIdle || this.#tree.copyCost <= FREE_COST + newBytes * COST_PER_BYTE;
  }

  /** Calls `wake` if the source gives no chunk for a whole turn of the event loop. */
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
