import type { MatchState } from "../../path/match_state.ts";
import { PICKING } from "../selection/fate.ts";
import type { Bookmark } from "../selection/selector.ts";
import type { HeldSize } from "./held_size.ts";

/** The `ticket` of a value that is only a part of a result. */
export const NO_TICKET = -1;

/** An object remembers the keys of its dropped picks up to this total length. */
const MAX_REMEMBERED = 4096;

/** The state of an outer result, saved while a result nested in it is built. */
export interface OuterResult {
  size: HeldSize;
  /** Where to go back to, if the inner result must be read again as a part of the outer. */
  bookmark: Bookmark | undefined;
}

/** A result, or a value inside one, that has begun and not ended. */
export class OpenValue {
  readonly state: MatchState;
  readonly fate: number;
  /** The container that it goes into, if any. */
  readonly parent: OpenValue | undefined;
  /** Its reserved place in the `ResultQueue`, or `NO_TICKET`. */
  readonly ticket: number;
  /** Whether something inside it was dropped, replaced or converted. */
  isChanged = false;
  /** Its offset, and how many bytes of its result were counted before it. */
  start = 0;
  sizeBefore = 0;
  outer: OuterResult | undefined = undefined;
  /**
   * The keys of the members that `pick` found and a later rule dropped. They are needed because a
   * duplicate key replaces such a member. For items, or too many keys, only the flag is set.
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

  /** Whether `pick` found something inside it that a later rule dropped. */
  get hasDroppedPick(): boolean {
    return this.#hasDroppedPick || (this.#droppedKeys?.size ?? 0) > 0;
  }

  /** Whether `pick` searched it and found nothing. `container` is what was built for it. */
  pickedNothing(container: object): boolean {
    if (!(this.fate & PICKING) || this.hasDroppedPick) return false;
    if (Array.isArray(container)) return container.length === 0;
    for (const key in container) if (Object.hasOwn(container, key)) return false;
    return true;
  }

  /** Notes that an item, or the member with this key, was picked and then dropped. */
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
