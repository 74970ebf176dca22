/** The generated sections of docs/performance.md. */
import { type CostRow, isSluice, isSpeedRow, PORTABLE, type Row, SLUICE } from "../row.ts";
import { type Result, rowsOf, type Run, runtimesOf } from "./run.ts";
import { fastest, judge, ratio, short, showFigure, sidesOf, speed } from "./verdict.ts";

function table(heading: string[], lines: string[][]): string {
  return [heading, heading.map(() => "---"), ...lines].map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

function speedLines({ row, outcome: { timings } }: Result): string[][] {
  if (!isSpeedRow(row)) return [];
  if (!timings) return [[row.title, "**failed**", "", "", "", "", ""]];
  const { peers, whole } = row;
  const sides = sidesOf(timings);
  const own = (side: string): string => short(speed(timings, [side]));
  const best = fastest(timings, peers).join(" or ");
  const rest = sides.filter((side) =>
    !isSluice(side) && ![...peers, whole, PORTABLE].includes(side)
  );
  // A side that is neither peer nor whole-buffer call stands in brackets, in the peers' column.
  const others = rest.map((side) => `(${own(side)} ${side})`);
  if (best) others.unshift(`${short(speed(timings, peers))} ${best}`);
  return sides.filter(isSluice).map((side) => {
    const isMain = side === SLUICE;
    return [
      isMain ? row.title : `… with ${side.slice(SLUICE.length + 2)}`,
      own(side),
      isMain ? others.join(" ") : "",
      best && `${short(ratio(timings, peers, side))}×`,
      isMain && whole ? own(whole) : "",
      whole ? `${short(ratio(timings, [whole], side))}×` : "",
      isMain && sides.includes(PORTABLE) ? own(PORTABLE) : "",
    ];
  });
}

function speedTables(results: Result[]): string[] {
  const heading = ["Work", "Sluice", "Fastest peer", "Ratio", "Whole buffer", "Ratio", "Portable"];
  return runtimesOf(results).flatMap((runtime) => [
    `### ${runtime}, in MB/s`,
    table(heading, results.filter((result) => result.runtime === runtime).flatMap(speedLines)),
  ]);
}

/** A table for each run of rows that have the same figures. */
function figureTables(results: Result[]): string[] {
  const tables = new Map<string, string[][]>();
  const failures: string[] = [];
  for (const { row, runtime, outcome: { figures } } of results) {
    if (!figures) {
      failures.push(`${row.title}: **failed** on ${runtime}.`);
      continue;
    }
    const names = Object.keys(figures).join("|");
    const cells = [row.title, runtime, ...Object.values(figures).map(showFigure)];
    tables.set(names, [...tables.get(names) ?? [], cells]);
  }
  const made = [...tables].map(([names, lines]) =>
    table(["Work", "Runtime", ...names.split("|")], lines)
  );
  return [...made, ...failures];
}

function targetTable(results: Result[]): string[] {
  const runtimes = runtimesOf(results);
  const lines = rowsOf(results).flatMap((row) => {
    const verdicts = results.filter((result) => result.row === row)
      .map(({ outcome }) => judge(row, outcome));
    return (verdicts.find((all) => all.length > 0) ?? []).map(({ target }, index) => [
      index === 0 ? row.title : "",
      target,
      ...verdicts.map(({ [index]: verdict }) =>
        verdict ? `${verdict.measured} ${verdict.isMet ? "met" : "**missed**"}` : "**failed**"
      ),
    ]);
  });
  return lines.length > 0 ? [table(["Work", "Target", ...runtimes], lines)] : [];
}

function methods(rows: Row[]): string {
  const distinct = [...new Set(rows.map((row) => row.method))];
  if (distinct.length === 1) return distinct[0]!;
  return distinct.map((method) => {
    const ids = rows.filter((row) => row.method === method).map(({ id }) => `\`${id}\``);
    return `- ${ids.join(", ")}: ${method}`;
  }).join("\n");
}

function speedSection(results: Result[]): string[] {
  return [
    ...speedTables(results),
    "### Speed targets",
    ...targetTable(results),
    "### What each side does",
    methods(rowsOf(results)),
  ];
}

function costSection(results: Result[]): string[] {
  return [...figureTables(results), ...targetTable(results), methods(rowsOf(results))];
}

function replaceSection(page: string, name: string, blocks: string[]): string {
  const [begin, end] = [`<!-- begin ${name} -->`, `<!-- end ${name} -->`];
  const [start, stop] = [page.indexOf(begin), page.indexOf(end)];
  if (start < 0 || stop < start) {
    throw new Error(`The page has no ${begin} before ${end}`);
  }
  return [page.slice(0, start + begin.length), ...blocks, page.slice(stop)]
    .join("\n\n");
}

/** `page` with each section that `run` has rows for written anew. The others stay as they are. */
export function updatePage(page: string, run: Run, peers: string): string {
  const sectionOf = ({ row }: Result): "speed" | CostRow["section"] =>
    isSpeedRow(row) ? "speed" : row.section;
  for (const name of new Set(run.results.map(sectionOf))) {
    const results = run.results.filter((result) => sectionOf(result) === name);
    const blocks = name === "speed" ? [peers, ...speedSection(results)] : costSection(results);
    page = replaceSection(page, name, [`From \`${run.command}\`. ${run.conditions}`, ...blocks]);
  }
  return page;
}
