import type { Setting } from "../row.ts";
import type { Sampling } from "./sampling.ts";

/** What one measuring process is to do: a speed row, or one side of a cost row. */
export interface Job extends Sampling, Setting {
  /** The row's file in rows/, without `.ts`. */
  file: string;
  id: string;
  side?: string;
}
