import { PICK } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { ReadContext } from "../read_context.ts";
import type { Tree } from "./tree.ts";

/** What a walk is for, beyond its plan. */
export interface Walk {
  /** Reads the next value alone, which has this state. Its own converter and rules may be spent. */
  one?: {
    state: MatchState;
    isHandled: boolean;
    /** Only what `pick` leads to is kept of it. By default, as the running converter's place says. */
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

/** Whether the value that a converter reads next is one of which `pick` keeps only a part. */
export function isPickingInScope({ plan, scope, cursor }: ReadContext): boolean {
  if (!plan.isPicking || !scope) return false;
  let { state } = scope;
  for (const step of cursor.pathOfNext().slice(scope.depth)) {
    if (state.here & PICK) break;
    state = state.child(step)!;
  }
  return !(state.here & PICK);
}
