/** The compact table, printed a row at a time as the run goes. */
import { isSluice, isSpeedRow, type Outcome, PORTABLE, type Row, SLUICE } from "../row.ts";
import type { SpeedRow, Timings } from "../row.ts";
import { fastest, judge, ratio, short, showFigure, sidesOf, speed } from "./verdict.ts";

function line(name: string, runtime: string, numbers: string[], rest: string): string {
  const cells = numbers.map((number) => number.padStart(9)).join("");
  return `${name.padEnd(28)}${runtime.padEnd(5)}${cells}  ${rest}`.trimEnd();
}

export const HEADING: string = line(
  "",
  "",
  ["MB/s", "× peer", "× whole", "portable"],
  "other sides, in MB/s (* the fastest peer)",
);

function speedLine(
  name: string,
  runtime: string,
  row: SpeedRow,
  timings: Timings,
  side: string = SLUICE,
): string {
  const sides = sidesOf(timings);
  const best = fastest(timings, row.peers);
  const others = sides.filter((other) => side === SLUICE && !isSluice(other) && other !== PORTABLE)
    .map((other) => `${best.includes(other) ? "*" : ""}${other} ${short(speed(timings, [other]))}`);
  return line(name, runtime, [
    short(speed(timings, [side])),
    row.peers.length > 0 ? short(ratio(timings, row.peers, side)) : "",
    row.whole ? short(ratio(timings, [row.whole], side)) : "",
    side === SLUICE && sides.includes(PORTABLE) ? short(speed(timings, [PORTABLE])) : "",
  ], others.join(", "));
}

/** The lines for one row on one runtime. */
export function describeOutcome(row: Row, runtime: string, outcome: Outcome): string {
  const { timings, figures, error } = outcome;
  const lines = [];
  if (error !== undefined) {
    lines.push(line(row.id, runtime, [], `FAILED: ${error}`));
  }
  if (timings && isSpeedRow(row)) {
    lines.push(speedLine(row.id, runtime, row, timings));
    for (
      const side of sidesOf(timings).filter((side) => isSluice(side) && side !== SLUICE)
    ) {
      lines.push(speedLine(`  ${side}`, "", row, timings, side));
    }
    const cases = Object.entries(timings);
    for (const [name, one] of cases.length > 1 ? cases : []) {
      lines.push(speedLine(`  ${name}`, "", row, { one }));
    }
  }
  if (figures) {
    const all = Object.entries(figures).map(([name, figure]) => `${name}: ${showFigure(figure)}`);
    lines.push(line(row.id, runtime, [], all.join("; ")));
  }
  const verdicts = judge(row, outcome);
  const missed = verdicts.filter(({ isMet }) => !isMet)
    .map(({ target, measured }) => `${target} (${measured})`);
  if (missed.length > 0) lines.push(`  MISSED ${missed.join("; ")}`);
  else if (verdicts.length > 0) lines[0] += "  [met]";
  return lines.join("\n");
}
