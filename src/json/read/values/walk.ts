import type { MatchState } from "../../path/match_state.ts";
import type { Tree } from "./tree.ts";

/** What a walk is for, beyond its plan. */
export interface Walk {
  /** Reads the next value alone, which has this state. Its own converter and rules may be spent. */
  one?: {
    state: MatchState;
    isHandled: boolean;
    /** Only what `pick` leads to is kept of it. */
    isPicking?: boolean;
    /** It is part of a result, so if `pick` finds nothing in it, it gives `NOT_FOUND`. */
    isChild?: boolean;
  };
  /** Builds every value here as it arrives, so that it can be seen. */
  growsIn?: Tree;
  /** The results get their facts. */
  hasFacts?: boolean;
  /** Their facts must be able to give their lines and text. */
  tellsPlaces?: boolean;
  /** The bytes of an unfinished result are kept, to go back to the source. */
  givesBack?: boolean | undefined;
  isRequired?: boolean;
}
