/** The few figures that the README shows, and the one table of docs/performance.md. */
import { LEGEND, showVerdict, table, verdictsOf, verdictTable } from "./markdown.ts";
import { outcomesOf, type Run } from "./run.ts";
import { FRESH, showFigure } from "./verdict.ts";

/** The rows of the table, in order, each with the number of its first comparisons to show. */
const SUMMARY: Record<string, number> = {
  "write/corpus": 2,
  "write/others": 2,
  "write/1kb": 1,
  "write/base64-warm": 1,
  "write/base64-huge": 2,
  "write/text": 1,
  "read/items-corpus": 3,
  "read/items-others": 2,
  "read/tiny": 3,
  "read/1kb": 1,
  "read/portable-items": 1,
  "read/skip-corpus": 1,
  "read/scan-corpus": 1,
  "read/base64-warm": 2,
  "query/pick-corpus": 1,
  "query/pick-others": 1,
  "query/descendants-corpus": 1,
  "query/descendants-others": 1,
  "query/filter-corpus": 1,
  "query/filter-others": 1,
  "query/rewrite-corpus": 1,
  "query/rewrite-others": 1,
  "lines/records": 3,
  "lines/descendants": 1,
  "lines/file-field": 1,
  "lines/file-items": 1,
  "partial/pieces": 2,
  "partial/long-pieces": 1,
  "command/get": 3,
  "pipe/64-bytes": 1,
  "assets/decode-4-kib": 1,
  "turns/serve-stall": 1,
  "turns/read-stall": 1,
  "memory/upload": 1,
  "memory/items": 1,
  "command/memory": 3,
};

/** The README's lines: a row, the index of its comparison, and the words for both. */
const HEADLINES: [string, number, string][] = [
  ["write/corpus", 0, "Writing, beside `JSON.stringify`"],
  ["write/corpus", 1, "Writing, beside the fastest streaming peer"],
  [
    "write/base64-warm",
    0,
    "Writing a base64 field on a warm heap, beside `JSON.stringify`",
  ],
  [
    "read/base64-warm",
    0,
    "Reading a base64 field on a warm heap, beside `JSON.parse`",
  ],
  ["read/items-corpus", 0, "Reading every item, beside `JSON.parse`"],
  ["read/items-corpus", 1, "Reading every item, beside json-ext"],
  ["read/tiny", 0, "Reading tiny items one at a time, beside json-ext"],
  [
    "query/pick-corpus",
    0,
    "Picking one field of each item, beside `JSON.parse`",
  ],
  [
    "query/rewrite-corpus",
    0,
    "Omitting a field, beside parsing and stringifying",
  ],
  ["command/get", 0, "`sluice get` on 187 MB, beside jq"],
];

/** The table for the README. */
export function headline(run: Run): string[] {
  const rowOf = (id: string) => run.rows.filter((row) => row.id === id);
  const speeds = HEADLINES.flatMap(([id, index, words]) =>
    rowOf(id).map((row) => [
      words,
      ...verdictsOf(run, row)[index]!.map((one) => showVerdict({ ...one, isMet: undefined })),
    ])
  );
  const peaks = rowOf("memory/upload").map((row) => [
    "Peak memory to upload 2 GB inside JSON, with the runtime",
    ...outcomesOf(run, row).map(({ figures }) => figures?.["2 GB"])
      .map((figure) => figure ? showFigure(figure) : "–"),
  ]);
  const note = speeds.join().includes(FRESH)
    ? ` ${FRESH} marks a figure that includes paging in new memory.`
    : "";
  return [
    table(["Sluice's speed", ...run.runtimes], [...speeds, ...peaks]),
    `Bold marks where Sluice is the slower.${note}`,
  ];
}

/** The generated section of docs/performance.md. */
export function summary(run: Run): string[] {
  const rows = Object.keys(SUMMARY).flatMap((id) => run.rows.filter((row) => row.id === id));
  const targets = run.rows.flatMap((row) => verdictsOf(run, row).flat())
    .filter(({ target }) => target);
  const met = targets.filter(({ isMet }) => isMet).length;
  return [
    run.conditions,
    LEGEND,
    verdictTable(run, rows, (_, { id }, index) => index < SUMMARY[id]!),
    `[The full results](performance-results.md) have every row, document and side. Of all their ` +
    `${targets.length} targets, counted once for each runtime, ${met} are met.`,
  ];
}
