/** Ratios from timings, and whether they meet their targets. */
import type { CostTarget, Figure, Outcome, Row, SpeedTarget, Timings } from "../row.ts";
import { isSpeedRow, SLUICE } from "../row.ts";

/** A target, and how it went. */
export interface Verdict {
  target: string;
  measured: string;
  isMet: boolean;
}

const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Two or three significant digits. */
export function short(value: number): string {
  if (Math.abs(value) >= 100) return Math.round(value).toLocaleString("en-US");
  return Math.abs(value) >= 1 ? value.toPrecision(3) : value.toPrecision(2);
}

export function showFigure({ value, unit }: Figure): string {
  return unit === "" ? value.toLocaleString("en-US") : `${short(value)} ${unit}`;
}

/** Every side that was timed. */
export const sidesOf = (timings: Timings): string[] =>
  Object.keys(Object.values(timings)[0]!.times);

/** MB/s of the fastest of `sides` on each case, as a geometric mean. */
export function speed(timings: Timings, sides: string[]): number {
  return geometricMean(
    Object.values(timings).map(({ bytes, times }) =>
      bytes / 1000 / Math.min(...sides.map((side) => times[side]!))
    ),
  );
}

/** The speed of `side` over that of the fastest of `against`. */
export const ratio = (
  timings: Timings,
  against: string[],
  side: string = SLUICE,
): number => speed(timings, [side]) / speed(timings, against);

/** Those of `sides` that are the fastest on some case. */
export function fastest(timings: Timings, sides: string[]): string[] {
  return sides.filter((side) =>
    Object.values(timings).some(({ times }) =>
      sides.every((other) => times[side]! <= times[other]!)
    )
  );
}

function judgeSpeed(target: SpeedTarget, timings: Timings): Verdict {
  const { against, label = against.join(", "), atLeast, onEach } = target;
  const value = onEach
    ? Math.min(...Object.values(timings).map((one) => ratio({ one }, against)))
    : ratio(timings, against);
  const own = {
    target: `≥ ${atLeast}× ${label}${onEach ? " on each" : ""}`,
    measured: `${short(value)}×`,
    isMet: value >= atLeast,
  };
  if (!target.or) return own;
  const other = judgeSpeed(target.or, timings);
  return {
    target: `${own.target} or ${other.target}`,
    measured: `${own.measured}, ${other.measured}`,
    isMet: own.isMet || other.isMet,
  };
}

function judgeCost(target: CostTarget, figures: Record<string, Figure>): Verdict {
  const { value, unit } = figures[target.of]!;
  const other = figures[target.against]!.value;
  if ("atMost" in target) {
    return {
      target: `${target.of} ≤ ${target.atMost}× ${target.against}`,
      measured: `${short(value / other)}×`,
      isMet: value <= target.atMost * other,
    };
  }
  const excess = value - other;
  return {
    target: `${target.of} ≤ ${target.against} + ${target.within} ${unit}`,
    measured: `${excess < 0 ? "−" : "+"}${Math.abs(excess).toFixed(0)} ${unit}`,
    isMet: excess <= target.within,
  };
}

/** The verdict on each target of `row`. A row that failed has none. */
export function judge(row: Row, { timings, figures }: Outcome): Verdict[] {
  if (isSpeedRow(row)) {
    return timings ? row.targets.map((t) => judgeSpeed(t, timings)) : [];
  }
  return figures ? row.targets.map((target) => judgeCost(target, figures)) : [];
}
