/** The page with every figure of a run. */
import { groupOf, GROUPS } from "../catalog.ts";
import { type CostRow, isSpeedRow, type Row, type SpeedRow } from "../row.ts";
import { LEGEND, table, verdictTable } from "./markdown.ts";
import { outcomesOf, type Run } from "./run.ts";
import { headline } from "./summary.ts";
import { showFigure, showSpeed, sidesOf } from "./verdict.ts";

/** A line for each case, with each side's speed on each runtime. */
function speedTable(run: Run, row: SpeedRow): string {
  const timings = outcomesOf(run, row).map((outcome) => outcome.timings);
  const first = timings.find(Boolean);
  if (!first) return "";
  const sides = [...new Set(timings.flatMap((one) => one ? sidesOf(one) : []))];
  const lines = Object.keys(first).map((name) => [
    name,
    ...sides.map((side) =>
      timings.map((all) => all?.[name] && showSpeed({ one: all[name] }, [side]) || "–").join(" / ")
    ),
  ]);
  return table([`${row.title}, in MB/s`, ...sides], lines);
}

/** A table for each set of rows that have the same figures. */
function figureTables(run: Run, rows: CostRow[]): string[] {
  const tables = new Map<string, string[][]>();
  for (const row of rows) {
    const all = outcomesOf(run, row).map(({ figures }) => figures ?? {});
    const names = [...new Set(all.flatMap(Object.keys))];
    if (names.length === 0) continue;
    const cells = names.map((name) =>
      all.map((figures) => figures[name] ? showFigure(figures[name]) : "–")
        .join(" / ")
    );
    tables.set(names.join("|"), [...tables.get(names.join("|")) ?? [], [
      row.title,
      ...cells,
    ]]);
  }
  return [...tables].map(([names, lines]) => table(["Work", ...names.split("|")], lines));
}

function methods(rows: Row[]): string {
  return [...new Set(rows.map((row) => row.method))].map((method) => {
    const ids = rows.filter((row) => row.method === method).map(({ id }) => `\`${id}\``);
    return `- ${ids.join(", ")}: ${method}`;
  }).join("\n");
}

function failures(run: Run, rows: Row[]): string[] {
  return rows.flatMap((row) =>
    outcomesOf(run, row).flatMap(({ error }, index) =>
      error === undefined ? [] : `**\`${row.id}\` failed on ${run.runtimes[index]}.**`
    )
  );
}

function section(run: Run, group: string): string[] {
  const rows = run.rows.filter(({ id }) => id.startsWith(`${group}/`));
  return [
    `## ${GROUPS[group] ?? group}`,
    ...failures(run, rows),
    verdictTable(run, rows),
    ...rows.filter(isSpeedRow).map((row) => speedTable(run, row)),
    ...figureTables(
      run,
      rows.filter((row): row is CostRow => !isSpeedRow(row)),
    ),
    methods(rows),
  ];
}

/** The text of docs/performance-results.md. */
export function results(run: Run, peers: string): string {
  const groups = new Set(run.rows.map(groupOf));
  const updated = run.updated.map((id) => `\`${id}\``).join(", ");
  return [
    "# Benchmark results",
    "`deno task bench --write` writes this page. [Performance](performance.md) has the method and a summary.",
    run.conditions,
    peers,
    updated &&
    `These rows were measured in a later run than the rest: ${updated}.`,
    `${LEGEND} Figures with slashes between them are for ${run.runtimes.join(" / ")}.`,
    "## Headline",
    ...headline(run),
    ...[...groups].flatMap((group) => section(run, group)),
  ].filter(Boolean).join("\n\n") + "\n";
}
