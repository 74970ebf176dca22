import type { Outcome, Row } from "../row.ts";

/** What was measured, as it is saved between runs. */
export interface Measurements {
  /** Sentences on the machine, the versions and the data. */
  conditions: string;
  /** The runtimes, as people write them: "Deno". */
  runtimes: string[];
  /** By a row's id, and then by runtime. */
  outcomes: Record<string, Record<string, Outcome>>;
  /** The ids of the rows that were measured again after the run. */
  updated: string[];
}

/** Everything that a report is made from. */
export interface Run extends Measurements {
  rows: Row[];
}

/** The outcome of `row` on each runtime, in order. One that was not measured is empty. */
export const outcomesOf = (
  { runtimes, outcomes }: Run,
  { id }: Row,
): Outcome[] => runtimes.map((runtime) => outcomes[id]?.[runtime] ?? {});
