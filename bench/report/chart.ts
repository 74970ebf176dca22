/** The chart of speed and memory. It has its own background, so it reads the same on any page. */
import { type Outcome, SLUICE } from "../row.ts";
import type { Run } from "./run.ts";
import { FRESH, freshMark, short, speed } from "./verdict.ts";

/** A bar, or none for a side that the row lacks. */
type Bar = { value: number; mark: string } | undefined;

/** A row of the benchmark, and its bars in the order of the legend. */
interface Line {
  id: string;
  label: string;
  bars(outcome: Outcome): Bar[];
}

function speedLine(
  id: string,
  label: string,
  peers: string[],
  whole?: string,
): Line {
  const bars = ({ timings = {} }: Outcome): Bar[] =>
    [[SLUICE], peers, whole ? [whole] : []].map((sides) => {
      const value = speed(timings, sides);
      return value === undefined ? undefined : { value, mark: freshMark(timings, sides) };
    });
  return { id, label, bars };
}

/** A whole-process row: its speeds, or with `suffix` ", peak" its memory. */
function fileLine(id: string, label: string, suffix: string): Line {
  const bars = ({ figures = {} }: Outcome): Bar[] => {
    const names = Object.keys(figures).filter((name) => !name.endsWith(", peak"));
    const [own, whole] = [SLUICE, names.find((name) => name !== SLUICE)].map((name) => {
      const value = figures[name + suffix]?.value;
      return value ? { value: suffix ? value : FILE_SIZE / 1000 / value, mark: "" } : undefined;
    });
    return [own, undefined, whole];
  };
  return { id, label, bars };
}

const FILE_SIZE = 200e6;
const FILE_JOBS = [
  ["file/items-tweets", "Read every item"],
  ["file/pick-tweets", "Pick a field of each item"],
  ["file/rewrite-tweets", "Omit a field"],
  ["file/write-tweets", "Write"],
] as const;

const WRITERS = ["json-ext", "json-stream-stringify"];
const READERS = ["json-ext", "stream-json", "@streamparser/json"];
const SPEED_LINES = [
  speedLine("read/items-corpus", "Read every item", READERS, "JSON.parse"),
  speedLine("read/tiny", "Read tiny items", READERS, "JSON.parse"),
  speedLine("read/skip-corpus", "Skip all but one field", READERS, "JSON.parse"),
  speedLine("write/corpus", "Write", WRITERS, "JSON.stringify"),
  speedLine("read/base64-warm", "Read a base64 field", [], "JSON.parse"),
  speedLine("write/base64-warm", "Write a base64 field", [], "JSON.stringify"),
];

export const CHART_ROWS: string[] = [
  ...FILE_JOBS.map(([id]) => id),
  ...SPEED_LINES.map(({ id }) => id),
];

const COLOURS = ["#0969da", "#e08a1e", "#8c959f"];
const INK = "#1f2328";
const WIDTH = 880;
const MARGIN = 24;
const LABELS = 184;
const BAR = 13;
const VALUE_ROOM = 58;

function text(
  x: number,
  y: number,
  content: string,
  attributes: string = "",
): string {
  return `<text x="${x.toFixed(1)}" y="${y}"${attributes && ` ${attributes}`}>${content}</text>`;
}

function box(x: number, y: number, width: number, series: number): string {
  const size = `width="${width.toFixed(1)}" height="${BAR - 2}"`;
  return `<rect x="${x.toFixed(1)}" y="${y}" ${size} rx="2" fill="${COLOURS[series]}"/>`;
}

interface Panel {
  title: string;
  legend: string[];
  lines: Line[];
}

/** Draws `panel` from `top` down, a column a runtime, and returns where it ends. */
function draw(
  parts: string[],
  { runtimes, outcomes }: Run,
  panel: Panel,
  top: number,
): number {
  const column = (WIDTH - 2 * MARGIN - LABELS) / runtimes.length;
  const left = (runtime: string): number => MARGIN + LABELS + runtimes.indexOf(runtime) * column;
  const bold = 'font-weight="600"';
  parts.push(text(MARGIN, top + 14, panel.title, `font-size="16" ${bold}`));
  panel.legend.forEach((name, series) => {
    if (!name) return;
    const x = MARGIN + LABELS + series * (WIDTH - 2 * MARGIN - LABELS) / 3;
    parts.push(box(x, top + 29, 18, series), text(x + 24, top + 39, name));
  });
  for (const runtime of runtimes) {
    parts.push(text(left(runtime), top + 66, runtime, bold));
  }
  let y = top + 74;
  for (const { id, label, bars } of panel.lines) {
    const own = runtimes.map((runtime) => bars(outcomes[id]?.[runtime] ?? {}));
    const values = own.flat().flatMap((bar) => bar?.value ?? []);
    if (values.length === 0) continue;
    const scale = (column - VALUE_ROOM) / Math.max(...values);
    const count = Math.max(...own.map((group) => group.filter(Boolean).length));
    const height = count * BAR + 14;
    parts.push(
      `<path d="M${MARGIN} ${y}H${WIDTH - MARGIN}" stroke="#d8dee4"/>`,
    );
    parts.push(text(MARGIN, y + height / 2 + 4, label));
    for (const [index, group] of own.entries()) {
      const x = left(runtimes[index]!);
      let at = y + 8;
      group.forEach((bar, series) => {
        if (!bar) return;
        const width = Math.max(1.5, bar.value * scale);
        const style = `font-size="11"${series === 0 ? ` ${bold}` : ""}`;
        const figure = short(bar.value) + bar.mark;
        parts.push(
          box(x, at, width, series),
          text(x + width + 5, at + 10, figure, style),
        );
        at += BAR;
      });
    }
    y += height;
  }
  return y;
}

/** The SVG text. */
export function chart(run: Run): string {
  const parts: string[] = [];
  const fileLegend = ["Sluice", "", "Whole buffer, not streaming"];
  const panels: Panel[] = [{
    title: "200 MB of tweets, whole process. Speed in MB/s: longer is better",
    legend: fileLegend,
    lines: FILE_JOBS.map(([id, label]) => fileLine(id, label, "")),
  }, {
    title: "The same jobs. Peak memory in MB: shorter is better",
    legend: fileLegend,
    lines: FILE_JOBS.map(([id, label]) => fileLine(id, label, ", peak")),
  }, {
    title: "Small documents, warm heap. Speed in MB/s: longer is better",
    legend: ["Sluice", "Fastest streaming peer", "Whole buffer, not streaming"],
    lines: SPEED_LINES,
  }];
  const end = panels.reduce((top, panel) => draw(parts, run, panel, top + MARGIN), 0);
  const note = `Each row has its own scale. ${FRESH} includes paging in new memory.`;
  parts.push(text(MARGIN, end + 18, note, 'font-size="11" fill="#59636e"'));
  const height = end + 36;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" ` +
    `viewBox="0 0 ${WIDTH} ${height}" role="img" font-size="13" fill="${INK}" ` +
    `font-family="system-ui, Segoe UI, Helvetica, Arial, sans-serif">`,
    "<title>Speed and peak memory of Sluice, beside its peers and whole-buffer calls</title>",
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8" fill="#fff" ` +
    `stroke="#d0d7de"/>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
