import type { MatchState } from "../../path/match_state.ts";
import { PICKING } from "../selection/fate.ts";
import type { Bookmark } from "../selection/selector.ts";
import type { ResultSize } from "./result_size.ts";

/** The `ticket` of a value that is not a result itself, and so has no slot in the `ResultQueue`. */
export const NO_TICKET = -1;

/** The limit on the total length of the keys in `#droppedKeys`. */
const MAX_REMEMBERED = 4096;

/** The state of an outer result, saved while a nested result is being built. */
export interface OuterResult {
  size: ResultSize;
  /** The start of the nested result, if it must be read again as a child of the outer result. */
  bookmark: Bookmark | undefined;
}

/** A value that is being built: either a result, or a child at any depth inside a result. */
export class OpenValue {
  readonly state: MatchState;
  readonly fate: number;
  /** The container that the value goes into, or `undefined` for a result. */
  readonly parent: OpenValue | undefined;
  /** The value's reserved slot in the `ResultQueue`, or `NO_TICKET`. */
  readonly ticket: number;
  /** Whether the value, or anything inside it, was dropped, replaced or converted. */
  isChanged = false;
  /** For `ResultSize`: the value's offset, and the size of the result before the value began. */
  start = 0;
  sizeBefore = 0;
  outer: OuterResult | undefined = undefined;
  /**
   * The keys of the members that `pick` found and that `omit` or `replace` then dropped. Such a
   * member keeps its container in the result, unless a later member with the same key replaces it.
   * For array items, and once there are too many keys, `#hasDroppedPick` is set instead.
   */
  #droppedKeys: Set<string> | undefined;
  #droppedKeysSize = 0;
  #hasDroppedPick = false;

  constructor(state: MatchState, fate: number, parent: OpenValue | undefined, ticket: number) {
    this.state = state;
    this.fate = fate;
    this.parent = parent;
    this.ticket = ticket;
  }

  /** Whether `pick` found a child that `omit` or `replace` then dropped. */
  get hasDroppedPick(): boolean {
    return this.#hasDroppedPick || (this.#droppedKeys?.size ?? 0) > 0;
  }

  /** Whether `pick` searched inside this value and found nothing. `container` is what was built. */
  pickedNothing(container: object): boolean {
    if (!(this.fate & PICKING) || this.hasDroppedPick) return false;
    if (Array.isArray(container)) return container.length === 0;
    for (const key in container) if (Object.hasOwn(container, key)) return false;
    return true;
  }

  /** Notes that a child was picked and then dropped. `key` is `undefined` for an array item. */
  addDroppedPick(key: string | undefined): void {
    if (key === undefined || (this.#droppedKeysSize += key.length + 1) > MAX_REMEMBERED) {
      this.#hasDroppedPick = true;
    } else (this.#droppedKeys ??= new Set()).add(key);
  }

  /** Notes that a member begins, which replaces any earlier member with the same key. */
  beginMember(key: string): void {
    this.#droppedKeys?.delete(key);
  }
}
