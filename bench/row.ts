/** What a benchmark is: a row of the report, with its sides and its targets. */
import type { Runtime } from "../tools/chosen_runtimes.ts";

/** Takes each output of a side. Timing drops them, and the check keeps them. */
export type Emit = (output: unknown) => void;

/** One way to do a row's job, once. */
export type Side = (emit: Emit) => void | Promise<void>;

/** The side that a target judges, unless it names another. */
export const SLUICE = "Sluice";

/** Whether a side is Sluice, through its ordinary interface or another: "Sluice, tryRead". */
export const isSluice = (side: string): boolean => side.startsWith(SLUICE);

/** One input, and every side's way with it. A side whose program is not installed is left out. */
export interface Case {
  /** The size that speeds are counted in. */
  bytes: number;
  sides: Record<string, Side>;
  /** Native sides. Each checks and times itself for so many milliseconds, and gives its best time. */
  native?: Record<string, (budget: number) => number>;
  /** Throws unless `outputs` are right. */
  check(outputs: unknown[], side: string): void;
}

/** The speed of the side `of` over that of the fastest of the sides `against`. */
export interface Comparison {
  of?: string;
  against: string[];
  /** How the report names them, where their own names are too long. */
  label?: string;
  /** The target. Without one, the ratio is only shown. */
  atLeast?: number;
  /** The target on a runtime where it differs from `atLeast`. */
  atLeastOn?: Partial<Record<Runtime, number>>;
}

/** What every row has. */
interface RowBase {
  /** `group/name`. Filters match any part of it. */
  id: string;
  title: string;
  /** What each side does. */
  method: string;
  /** The runtimes that it runs on. The default is all. */
  runtimes?: Runtime[];
}

/** A row whose sides take turns in one process. */
export interface SpeedRow extends RowBase {
  comparisons: Comparison[];
  /** It runs with `WebAssembly` deleted. */
  isPortable?: boolean;
  /** The rounds that it needs, where a target is finer than the usual number can tell. */
  rounds?: number;
  /** Several cases are reported as their geometric mean. */
  cases: Record<string, () => Case | Promise<Case>>;
}

/** A measured cost. */
export interface Figure {
  value: number;
  unit: "MB" | "ms" | "";
}

export type Figures = Record<string, Figure>;

/** A bound on the figure `of`: by itself, or beside the figure `against`. */
export type CostTarget =
  | { of: string; under: number }
  | { of: string; against: string; within: number }
  | { of: string; against: string; atMost: number }
  | { of: string; against: string; timesFaster: number };

/** What a side of a {@link CostRow} is given. */
export interface Setting {
  isQuick: boolean;
  /** The loopback server. */
  url: string;
}

/** The name of a {@link CostRow}'s side that runs with `WebAssembly` deleted. */
export const PORTABLE = "portable";

/** A row whose sides each have a process to themselves, and check their own output. */
export interface CostRow extends RowBase {
  /** The peak of each side's process is a figure too, under the side's name. */
  hasPeaks?: boolean;
  sides: Record<string, (setting: Setting) => Promise<Figures | void>>;
  /** It runs the npm package, which is built first. */
  needsBuild?: boolean;
  /** The sides that owe nothing to the runtime, and so run once for all. */
  common?: string[];
  targets: CostTarget[];
}

export type Row = SpeedRow | CostRow;

/** A row, and the name of its file in rows/, without `.ts`. */
export type ListedRow = Row & { file: string };

export const isSpeedRow = (row: Row): row is SpeedRow => "cases" in row;

/** One run of a side: its milliseconds, and the bytes of memory that the system had to page in. */
export interface Sample {
  time: number;
  fresh: number;
}

/** For each case, its size and each side's fastest sample. */
export type Timings = Record<
  string,
  { bytes: number; best: Record<string, Sample> }
>;

/** What one row gave on one runtime. */
export interface Outcome {
  timings?: Timings;
  figures?: Figures;
  error?: string;
}
