/** What is printed of each row as the run goes. */
import type { Outcome, Row, Timings } from "../row.ts";
import { judge, showFigure, showSpeed, sidesOf, type Verdict } from "./verdict.ts";

function describeVerdict(
  { of, against, target, measured, isMet }: Verdict,
): string {
  const outcome = isMet === undefined ? "" : ` (${target}: ${isMet ? "met" : "MISSED"})`;
  return `${of && `${of}: `}${measured}${against && ` beside ${against}`}${outcome}`;
}

const describeSpeeds = (timings: Timings): string =>
  sidesOf(timings).map((side) => `${side} ${showSpeed(timings, [side])}`).join(
    "; ",
  );

/** The lines for one row on one runtime, which took so many `seconds`. */
export function describeOutcome(
  row: Row,
  runtime: string,
  outcome: Outcome,
  { seconds, isQuick }: { seconds: number; isQuick: boolean },
): string {
  const { timings = {}, figures = {}, error } = outcome;
  const verdicts = (of: Outcome): Verdict[] =>
    judge(row, of, runtime).filter(({ target, isLoss }) =>
      !isQuick || target || isLoss !== undefined
    );
  const cases = Object.entries(timings).map(([name, one]) => {
    const ratios = verdicts({ timings: { one } }).map(({ measured }) => measured.padEnd(7));
    return `${name.padEnd(19)} ${ratios.join(" ")} MB/s: ${describeSpeeds({ one })}`;
  });
  const costs = Object.entries(figures).map(([name, figure]) => `${name}: ${showFigure(figure)}`);
  return [
    `${row.id} on ${runtime}, in ${seconds.toFixed(1)} s`,
    ...verdicts(outcome).map(describeVerdict),
    ...[...cases, costs.join("; ")].filter(Boolean).map((line) => `  ${line}`),
    ...error === undefined ? [] : [`FAILED: ${error}`],
  ].join("\n  ");
}
