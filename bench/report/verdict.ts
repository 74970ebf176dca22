/** Ratios from timings, and whether they meet their targets. */
import type { Comparison, CostTarget, Figure, Figures, Outcome, Row, Timings } from "../row.ts";
import { isSpeedRow, SLUICE } from "../row.ts";

/** One comparison or target of a row, and how it went on one runtime. */
export interface Verdict {
  /** Which of Sluice's sides or figures it is about, unless that is the ordinary one. */
  of: string;
  against: string;
  /** Empty for a ratio that is only shown. */
  target: string;
  /** The result, or why there is none. */
  measured: string;
  /** It has no value where there is no target or no result. */
  isMet?: boolean;
  /** Sluice is the slower of the two. */
  isLoss?: boolean;
}

/** Marks a speed, or a ratio with it, that includes much paging in of new memory. */
export const FRESH = "†";

/** Paging at so many MB/s takes a tenth of the time on a machine that is slow to give pages. */
const FRESH_RATE = 50;

const geometricMean = (values: number[]): number =>
  Math.exp(
    values.reduce((sum, value) => sum + Math.log(value), 0) / values.length,
  );

/** Two or three significant digits. */
export function short(value: number): string {
  if (Math.abs(value) >= 99.95) {
    return Math.round(value).toLocaleString("en-US");
  }
  return Math.abs(value) >= 0.995 ? value.toPrecision(3) : value.toPrecision(2);
}

export function showFigure({ value, unit }: Figure): string {
  return unit === "" ? value.toLocaleString("en-US") : `${short(value)} ${unit}`;
}

/** Every side that was timed. */
export const sidesOf = (
  timings: Timings,
): string[] => [...new Set(Object.values(timings).flatMap(({ best }) => Object.keys(best)))];

/** For each case, its size and the sample of the fastest of `sides`. It is empty if none ran. */
function fastestOf(timings: Timings, sides: string[]) {
  return Object.values(timings).flatMap(({ bytes, best }) =>
    sides.flatMap((side) => best[side] ?? []).sort((a, b) => a.time - b.time)
      .slice(0, 1)
      .map((sample) => ({ bytes, ...sample }))
  );
}

/** MB/s of the fastest of `sides` on each case, as a geometric mean. */
export function speed(timings: Timings, sides: string[]): number | undefined {
  const speeds = fastestOf(timings, sides).map(({ bytes, time }) => bytes / 1000 / time);
  return speeds.length > 0 ? geometricMean(speeds) : undefined;
}

/** {@link FRESH} if the fastest of `sides` took new pages, on the mean of the cases. */
export function freshMark(timings: Timings, sides: string[]): string {
  const rates = fastestOf(timings, sides).map(({ time, fresh }) => fresh / 1000 / time);
  return rates.reduce((sum, rate) => sum + rate, 0) > FRESH_RATE * rates.length ? FRESH : "";
}

/** The speed of the fastest of `sides`, in words. */
export function showSpeed(timings: Timings, sides: string[]): string {
  const value = speed(timings, sides);
  return value === undefined ? "" : short(value) + freshMark(timings, sides);
}

function compare(
  comparison: Comparison,
  timings: Timings | undefined,
  absence: string,
  runtime: string,
): Verdict {
  const { of = SLUICE, against, label = against.join(" or "), atLeastOn = {} } = comparison;
  const atLeast = atLeastOn[runtime.toLowerCase() as keyof typeof atLeastOn] ?? comparison.atLeast;
  const exceptions = Object.entries(atLeastOn)
    .map(([name, least]) => `, ${name[0]!.toUpperCase()}${name.slice(1)} ${least}×`);
  const about = {
    of: of.slice(SLUICE.length + 2),
    against: label,
    target: atLeast ? `≥ ${comparison.atLeast}×${exceptions.join("")}` : "",
  };
  const [own, other] = timings ? [speed(timings, [of]), speed(timings, against)] : [];
  if (!timings || !own || !other) return { ...about, measured: absence };
  const mark = freshMark(timings, [of]) || freshMark(timings, against);
  return {
    ...about,
    measured: `${short(own / other)}×${mark}`,
    isMet: atLeast ? own / other >= atLeast : undefined,
    isLoss: own < other,
  };
}

function judgeCost(
  target: CostTarget,
  figures: Figures,
  absence: string,
): Verdict {
  const against = "against" in target ? target.against : "";
  const value = figures[target.of]?.value ?? NaN;
  const other = against ? figures[against]?.value ?? NaN : 0;
  const verdict = (
    bound: string,
    measured: string,
    isMet: boolean,
    isLoss?: boolean,
  ): Verdict => ({
    of: target.of === SLUICE ? "" : target.of,
    against,
    target: bound,
    ...Number.isNaN(value + other) ? { measured: absence } : { measured, isMet, isLoss },
  });
  if ("under" in target) {
    return verdict(
      `< ${target.under} ms`,
      `${short(value)} ms`,
      value < target.under,
    );
  }
  if ("atMost" in target) {
    const times = value / other;
    return verdict(
      `≤ ${target.atMost}× its cost`,
      `${short(times)}×`,
      times <= target.atMost,
    );
  }
  if ("timesFaster" in target) {
    const [times, least] = [other / value, target.timesFaster];
    return verdict(
      `≥ ${least}×`,
      `${short(times)}×`,
      times >= least,
      times < 1,
    );
  }
  const excess = `${value < other ? "−" : "+"}${Math.abs(value - other).toFixed(0)} MB`;
  return verdict(
    `≤ +${target.within} MB`,
    excess,
    value - other <= target.within,
  );
}

/** One verdict for each comparison or target of `row`, whether or not it was measured. */
export function judge(
  row: Row,
  { timings, figures, error }: Outcome,
  runtime: string,
): Verdict[] {
  const absence = error !== undefined ? "failed" : timings || figures ? "not installed" : "–";
  return isSpeedRow(row)
    ? row.comparisons.map((comparison) => compare(comparison, timings, absence, runtime))
    : row.targets.map((target) => judgeCost(target, figures ?? {}, absence));
}
