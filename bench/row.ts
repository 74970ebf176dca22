/** What a benchmark is: a row of the report, with its sides and its targets. */

/** Takes each output of a side. Timing drops them, and the check keeps them. */
export type Emit = (output: unknown) => void;

/** One way to do a row's job, once. */
export type Side = (emit: Emit) => void | Promise<void>;

/** The side that the targets judge. */
export const SLUICE = "Sluice";

/** Whether a side is Sluice, through its ordinary interface or another: "Sluice, tryRead". */
export const isSluice = (side: string): boolean => side.startsWith(SLUICE);

/** One input, and every side's way with it. */
export interface Case {
  /** The size that speeds are counted in. */
  bytes: number;
  sides: Record<string, Side>;
  /** Throws unless `outputs` are right. */
  check(outputs: unknown[], side: string): void;
}

/** Sluice's speed over that of the fastest of the sides `against`. */
export interface SpeedTarget {
  against: string[];
  /** How the report names them, where their own names are too long. */
  label?: string;
  atLeast: number;
  /** It must hold on every case, and not only on their geometric mean. */
  onEach?: boolean;
  /** Meeting this one is as good. */
  or?: SpeedTarget;
}

/** A row whose sides take turns in one process. */
export interface SpeedRow {
  /** `group/name`. Filters match any part of it. */
  id: string;
  title: string;
  /** What each side does. */
  method: string;
  peers: string[];
  /** The side that does the job with the runtime's whole-buffer call. */
  whole?: string;
  targets: SpeedTarget[];
  /** Several cases are reported as their geometric mean. */
  cases: Record<string, () => Case | Promise<Case>>;
}

/** A measured cost. */
export interface Figure {
  value: number;
  unit: "MB" | "ms" | "";
}

/** A bound on the figure `of`: `within` so much of `against`, or `atMost` so many times it. */
export type CostTarget =
  & { of: string; against: string }
  & ({ within: number } | { atMost: number });

/** What a side of a {@link CostRow} is given. */
export interface Setting {
  isQuick: boolean;
  /** The loopback server, for a row that needs it. */
  url: string;
}

/** A row whose sides each have a process to themselves, and check their own output. */
export interface CostRow {
  id: string;
  title: string;
  method: string;
  section: "memory" | "import" | "scaling" | "offsets";
  needsServer?: boolean;
  /** In the memory section, a side's peak is a figure too, under the side's name. */
  sides: Record<
    string,
    (setting: Setting) => Promise<Record<string, Figure> | void>
  >;
  /** The side that is run once more on the portable path. */
  portable?: string;
  targets: CostTarget[];
}

export type Row = SpeedRow | CostRow;

export const isSpeedRow = (row: Row): row is SpeedRow => "cases" in row;

/** The name under which a side's run without WebAssembly is reported. */
export const PORTABLE = "portable";

/** For each case, its size and each side's best time in milliseconds. */
export type Timings = Record<
  string,
  { bytes: number; times: Record<string, number> }
>;

/** What one row gave on one runtime. */
export interface Outcome {
  timings?: Timings;
  figures?: Record<string, Figure>;
  error?: string;
}
