import type { Container } from "../values/tree.ts";
import { GrowingTree } from "./growing_tree.ts";

/** Copying an array item costs 1. Copying an object member or allocating a container costs this. */
const MEMBER_COST = 32;

/** A tree that also estimates the cost of `snapshot`, so that a costly one can be delayed. */
export class MeasuredTree extends GrowingTree {
  /** The cost of copying all the open containers. A snapshot costs at most this much. */
  copyCost = 0;
  /** For each open container, the `copyCost` before it was opened. */
  #outerCosts: number[] = [];

  override open(isArray: boolean): void {
    super.open(isArray);
    this.#outerCosts.push(this.copyCost);
    this.copyCost += MEMBER_COST;
  }

  override close(): unknown {
    this.copyCost = this.#outerCosts.pop()!;
    return super.close();
  }

  override put(value: unknown): void {
    this.copyCost += this.isInArray ? 1 : MEMBER_COST;
    super.put(value);
  }

  override putAll(run: Container): void {
    this.copyCost += Array.isArray(run) ? run.length : Object.keys(run).length * MEMBER_COST;
    super.putAll(run);
  }

  override clear(): void {
    super.clear();
    this.copyCost = this.#outerCosts.length = 0;
  }
}
