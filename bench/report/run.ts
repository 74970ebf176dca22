import type { Outcome, Row } from "../row.ts";

/** One row on one runtime. */
export interface Result {
  row: Row;
  /** As people write it: "Deno". */
  runtime: string;
  outcome: Outcome;
}

/** Everything that a report is made from. */
export interface Run {
  command: string;
  /** Sentences on the machine, the versions and the data. */
  conditions: string;
  results: Result[];
}

/** The runtimes of `results`, in order. */
export const runtimesOf = (results: Result[]): string[] => [
  ...new Set(results.map((result) => result.runtime)),
];

/** The rows of `results`, in order. */
export const rowsOf = (results: Result[]): Row[] => [...new Set(results.map(({ row }) => row))];
