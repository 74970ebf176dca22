/** The few figures that the README shows, and the one table of docs/performance.md. */
import type { Figures } from "../row.ts";
import { CHART_ROWS } from "./chart.ts";
import { LEGEND, showVerdict, table, verdictsOf, verdictTable } from "./markdown.ts";
import { outcomesOf, type Run } from "./run.ts";
import { FRESH, short, showFigure, type Verdict } from "./verdict.ts";

/** The rows of the summary, in order, by how their ids start. */
const SUMMARY = [
  "file/",
  "upload/",
  "write/base64",
  "read/base64",
  "write/corpus",
  "write/others",
  "write/1kb",
  "read/items",
  "read/tiny",
  "read/1kb",
  "read/portable-items",
  "read/skip-corpus",
  "query/",
  "lines/records",
  "lines/batches",
  "partial/pieces",
  "command/",
  "pipe/64-bytes",
  "assets/",
  "turns/serve-stall",
  "turns/read-stall",
  "memory/upload",
  "memory/items",
];

/** A line of the README: a row's id, the side that it is set beside, and the words for both. */
type Headline = [id: string, against: string, words: string];

const WHOLE_PROCESS: Headline[] = [
  ["file/items-tweets", "JSON.parse", "Read every item: tweets"],
  ["file/items-records", "JSON.parse", "Read every item: small ASCII records"],
  ["file/pick-tweets", "JSON.parse", "Pick one field: tweets"],
  ["file/rewrite-tweets", "parse and stringify", "Omit one field: tweets"],
  ["file/write-tweets", "JSON.stringify", "Write: tweets"],
  ["file/write-records", "JSON.stringify", "Write: small ASCII records"],
];

const WARM_HEAP: Headline[] = [
  ["read/items-corpus", "JSON.parse", "Read every item"],
  ["query/pick-corpus", "JSON.parse", "Pick one field"],
  ["query/rewrite-corpus", "parse and stringify", "Omit one field"],
  ["write/corpus", "JSON.stringify", "Write"],
  ["read/base64-warm", "JSON.parse", "Read a base64 field"],
  ["write/base64-warm", "JSON.stringify", "Write a base64 field"],
];

/** The rows behind the README's tables and chart. */
export const HEADLINE_ROWS: string[] = [
  ...[...WHOLE_PROCESS, ...WARM_HEAP].map(([id]) => id),
  ...CHART_ROWS,
  "memory/upload",
];

/** The lines of a table. `show` makes a cell from a ratio, with the row's figures on that runtime. */
function linesOf(
  run: Run,
  headlines: Headline[],
  show: (ratio: string, figures: Figures, against: string) => string = (ratio) => ratio,
): string[][] {
  return headlines.map(([id, against, words]) => {
    const row = run.rows.find((one) => one.id === id);
    const verdicts = row && verdictsOf(run, row).find(([first]) => first!.against === against);
    if (!verdicts) return [words, ...run.runtimes.map(() => "failed")];
    const ratio = (verdict: Verdict): string => showVerdict({ ...verdict, isMet: undefined });
    const outcomes = outcomesOf(run, row);
    return [
      words,
      ...verdicts.map((one, at) => show(ratio(one), outcomes[at]!.figures ?? {}, against)),
    ];
  });
}

function withPeaks(ratio: string, figures: Figures, against: string): string {
  const [own, other] = [figures["Sluice, peak"], figures[`${against}, peak`]];
  return own && other ? `${ratio} (${Math.round(own.value)} / ${short(other.value)} MB)` : ratio;
}

/** The tables for the README. */
export function headline(run: Run): string[] {
  const warm = linesOf(run, WARM_HEAP);
  const peaks = run.runtimes.map((runtime) => {
    const peak = run.outcomes["memory/upload"]?.[runtime]?.figures?.["2 GB"];
    return `${peak ? showFigure(peak) : "–"} on ${runtime}`;
  });
  const note = warm.join().includes(FRESH)
    ? ` ${FRESH} marks a figure that includes paging in new memory.`
    : "";
  return [
    "Each ratio is Sluice's speed over that of `JSON.parse` or `JSON.stringify` on the whole " +
    "document. Bold marks where Sluice is slower. In brackets is the peak memory of both " +
    "processes, Sluice's first.",
    table(
      ["A 200 MB file, whole process", ...run.runtimes],
      linesOf(run, WHOLE_PROCESS, withPeaks),
    ),
    "Sluice gains less on documents of a few MB in a warm process, and on a kilobyte the " +
    `built-in calls are faster.${note}`,
    table(["Small documents, warm heap", ...run.runtimes], warm),
    `Uploading a 2 GB file inside JSON peaks at ${peaks.join(", ")}, the runtime included.`,
  ];
}

/** The generated section of docs/performance.md. */
export function summary(run: Run): string[] {
  const rows = SUMMARY.flatMap((start) => run.rows.filter(({ id }) => id.startsWith(start)));
  const targets = run.rows.flatMap((row) => verdictsOf(run, row).flat())
    .filter(({ target, measured }) => target && measured !== "–");
  const met = targets.filter(({ isMet }) => isMet).length;
  return [
    run.conditions,
    LEGEND,
    verdictTable(run, rows, ({ target }, _, index) => index === 0 || target !== ""),
    `[The full results](performance-results.md) have every row, document and side. Of all their ` +
    `${targets.length} targets, counted once for each runtime, ${met} are met.`,
  ];
}
