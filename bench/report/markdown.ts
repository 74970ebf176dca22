/** The pieces that the generated pages are made of. */
import type { Row } from "../row.ts";
import { outcomesOf, type Run } from "./run.ts";
import { FRESH, judge, type Verdict } from "./verdict.ts";

export function table(heading: string[], lines: string[][]): string {
  return [heading, heading.map(() => "---"), ...lines].map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

/** How to read a table of verdicts. */
export const LEGEND: string = "A ratio above 1 means that Sluice is faster, unless the target " +
  "speaks of cost. **Bold** marks where it is slower, and ✗ a missed target. " +
  `${FRESH} marks a figure that includes paging in new memory, and so depends on the machine. ` +
  "A dash means that the row was not run there.";

export function showVerdict({ measured, isMet, isLoss }: Verdict): string {
  return (isLoss ? `**${measured}**` : measured) +
    (isMet === false ? " ✗" : "");
}

/** For each comparison or target of `row`, its verdict on each runtime. */
export function verdictsOf(run: Run, row: Row): Verdict[][] {
  const byRuntime = outcomesOf(run, row).map((outcome, at) =>
    judge(row, outcome, run.runtimes[at]!)
  );
  return byRuntime[0]!.map((_, index) => byRuntime.map((verdicts) => verdicts[index]!));
}

/** A table with a line for each verdict of `rows` that `shows` accepts. */
export function verdictTable(
  run: Run,
  rows: Row[],
  shows: (verdict: Verdict, row: Row, index: number) => boolean = () => true,
): string {
  const lines = rows.flatMap((row) =>
    verdictsOf(run, row).filter(([verdict], index) => shows(verdict!, row, index))
      .map((verdicts, line) => {
        const { of, against, target } = verdicts[0]!;
        const work = line === 0 ? row.title + (of && `: ${of}`) : of && `… ${of}`;
        return [work, against, target, ...verdicts.map(showVerdict)];
      })
  );
  return lines.length > 0 ? table(["Work", "Beside", "Target", ...run.runtimes], lines) : "";
}

/** `page` with `blocks` between the comments that begin and end the section `name`, if it has one. */
export function replaceSection(
  page: string,
  name: string,
  blocks: string[],
): string {
  const [begin, end] = [`<!-- begin ${name} -->`, `<!-- end ${name} -->`];
  const [start, stop] = [page.indexOf(begin), page.indexOf(end)];
  if (start < 0 || stop < start) return page;
  return [page.slice(0, start + begin.length), ...blocks, page.slice(stop)]
    .join("\n\n");
}
