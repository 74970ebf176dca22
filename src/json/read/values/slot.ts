import { OMIT, PICK, SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { EVERY_CHILD } from "../../path/matcher.ts";
import type { TrailMark } from "../../scan/trail.ts";
import type { HeldSize } from "./held_size.ts";

/** The place of a value that is no result itself. */
export const NO_PLACE = -1;

/** How much of the keys of dropped picks one object remembers, in units. */
const MAX_REMEMBERED = 4096;

/** What is put aside for a result inside another, and how to read it again as a part of that. */
export interface Outer {
  held: HeldSize;
  again: { mark: TrailMark; state: MatchState } | undefined;
}

/** A result, or a value inside one, from its beginning to its end, and what the rules make of it. */
export class Slot {
  readonly state: MatchState;
  /** The container that it goes into. A result has none, unless it shares the one around it. */
  readonly parent: Slot | undefined;
  /** Its place among the results. */
  readonly place: number;
  /** Only those of its children are kept that `pick` leads to. */
  isPicking = false;
  /** It is only looked into, for results or for what `pick` names. */
  isDropped = false;
  /** Something inside it was dropped, replaced or converted. */
  isChanged = false;
  /** Under rules: its offset, and what its result held before it. */
  start = 0;
  heldBefore = 0;
  outer: Outer | undefined = undefined;
  /** A child that `pick` led to was then dropped. A member is known by its key, while keys are few. */
  #hasLostPick = false;
  #lostKeys: Set<string> | undefined;
  #lostSize = 0;

  constructor(state: MatchState, parent: Slot | undefined, place: number) {
    this.state = state;
    this.parent = parent;
    this.place = place;
  }

  /** The roles for which its children must be looked at. */
  get wanted(): number {
    return this.isPicking ? PICK | SELECT : this.isDropped ? SELECT : EVERY_CHILD;
  }

  /** Whether `pick` found something inside it that a later rule dropped. */
  get hasLostPick(): boolean {
    return this.#hasLostPick || (this.#lostKeys?.size ?? 0) > 0;
  }

  /** Whether a child with this state may become a part of it. */
  mayHold({ here, below }: MatchState): boolean {
    return this.isPicking ? ((here | below) & PICK) !== 0 : !this.isDropped;
  }

  /** Applies `pick` and `omit` to a child that is about to be read. */
  judge(isContainer: boolean): void {
    const { here, below } = this.state;
    const parent = this.parent!;
    const leadsToPick = isContainer && (below & PICK) !== 0;
    const isOnTheWay = parent.isPicking && !(here & PICK);
    this.isPicking = isOnTheWay && leadsToPick;
    this.isDropped = parent.isDropped || (here & OMIT) !== 0 || (isOnTheWay && !leadsToPick);
  }

  /** Whether it is a container on the way to what `pick` names, in which that was not found. */
  isInVain(container: object): boolean {
    if (!this.isPicking || this.hasLostPick) return false;
    if (Array.isArray(container)) return container.length === 0;
    for (const key in container) if (Object.hasOwn(container, key)) return false;
    return true;
  }

  /** Notes that an item, or the member with this key, was picked and then dropped. */
  losePick(key: string | undefined): void {
    if (key === undefined || (this.#lostSize += key.length + 1) > MAX_REMEMBERED) {
      this.#hasLostPick = true;
    } else (this.#lostKeys ??= new Set()).add(key);
  }

  /** Notes that a member begins, which stands in for any earlier one with its key. */
  supersede(key: string): void {
    this.#lostKeys?.delete(key);
  }
}
