/** The chart of speed and memory. It has its own background, so it reads the same on any page. */
import { isSpeedRow, SLUICE } from "../row.ts";
import { type Result, type Run, runtimesOf } from "./run.ts";
import { short, speed } from "./verdict.ts";

const SPEED_ROWS = {
  "write/corpus": "Write JSON documents",
  "read/corpus": "Read their items",
  "read/skip": "Find one field",
  "write/base64-stream": "Write a base64 field",
  "read/base64-stream": "Read a base64 field",
};
const MEMORY_ROWS = { "memory/upload": "Upload a file in JSON", "memory/items": "Read items" };

const COLOURS = ["#0969da", "#e08a1e", "#8c959f"];
const INK = "#1f2328";
const WIDTH = 880;
const MARGIN = 24;
const LABELS = 168;
const BAR = 13;
const VALUE_ROOM = 58;

/** The values of a row's bars, in the order of the legend. A side that the row lacks has none. */
type Bars = (result: Result) => (number | undefined)[];

const speedBars: Bars = ({ row, outcome: { timings } }) => {
  if (!timings || !isSpeedRow(row)) return [];
  return [[SLUICE], row.peers, row.whole ? [row.whole] : []]
    .map((sides) => sides.length > 0 ? speed(timings, sides) : undefined);
};

const memoryBars: Bars = ({ outcome: { figures } }) =>
  ["2 GB", "plain stream", "whole 100 MB"].map((side) => figures?.[side]?.value);

function text(x: number, y: number, content: string, attributes: string = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y}"${attributes && ` ${attributes}`}>${content}</text>`;
}

function box(x: number, y: number, width: number, series: number): string {
  const size = `width="${width.toFixed(1)}" height="${BAR - 2}"`;
  return `<rect x="${x.toFixed(1)}" y="${y}" ${size} rx="2" fill="${COLOURS[series]}"/>`;
}

interface Panel {
  title: string;
  legend: string[];
  rows: Record<string, string>;
  bars: Bars;
}

/** Draws `panel` from `top` down, a column a runtime, and returns where it ends. */
function draw(parts: string[], { results }: Run, panel: Panel, top: number): number {
  const runtimes = runtimesOf(results);
  const column = (WIDTH - 2 * MARGIN - LABELS) / runtimes.length;
  const left = (runtime: string): number => MARGIN + LABELS + runtimes.indexOf(runtime) * column;
  const bold = 'font-weight="600"';
  parts.push(text(MARGIN, top + 14, panel.title, `font-size="16" ${bold}`));
  panel.legend.forEach((name, series) => {
    const x = MARGIN + LABELS + series * (WIDTH - 2 * MARGIN - LABELS) / 3;
    parts.push(box(x, top + 29, 18, series), text(x + 24, top + 39, name));
  });
  for (const runtime of runtimes) {
    parts.push(text(left(runtime), top + 66, runtime, bold));
  }
  let y = top + 74;
  for (const [id, label] of Object.entries(panel.rows)) {
    const own = results.filter(({ row }) => row.id === id);
    const values = own.flatMap(panel.bars).filter((value) => value !== undefined);
    if (values.length === 0) continue;
    const scale = (column - VALUE_ROOM) / Math.max(...values);
    const count = Math.max(...own.map((result) => panel.bars(result).filter(Boolean).length));
    const height = count * BAR + 14;
    parts.push(`<path d="M${MARGIN} ${y}H${WIDTH - MARGIN}" stroke="#d8dee4"/>`);
    parts.push(text(MARGIN, y + height / 2 + 4, label));
    for (const result of own) {
      const x = left(result.runtime);
      let at = y + 8;
      panel.bars(result).forEach((value, series) => {
        if (value === undefined) return;
        const width = Math.max(1.5, value * scale);
        const style = `font-size="11"${series === 0 ? ` ${bold}` : ""}`;
        parts.push(box(x, at, width, series), text(x + width + 5, at + 10, short(value), style));
        at += BAR;
      });
    }
    y += height;
  }
  return y;
}

/** Whether `run` has rows for both halves of the chart. */
export function canChart({ results }: Run): boolean {
  return [SPEED_ROWS, MEMORY_ROWS].every((rows) => results.some(({ row }) => row.id in rows));
}

/** The SVG text. */
export function chart(run: Run): string {
  const parts: string[] = [];
  const middle = draw(parts, run, {
    title: "Speed in MB/s: longer is better",
    legend: ["Sluice", "Fastest streaming peer", "Whole buffer, not streaming"],
    rows: SPEED_ROWS,
    bars: speedBars,
  }, MARGIN);
  const end = draw(parts, run, {
    title: "Peak memory in MB: shorter is better",
    legend: ["Sluice, on 2 GB", "A plain stream, on 2 GB", "Whole buffer, on only 100 MB"],
    rows: MEMORY_ROWS,
    bars: memoryBars,
  }, middle + MARGIN);
  parts.push(
    text(MARGIN, end + 18, "Each row has its own scale.", 'font-size="11" fill="#59636e"'),
  );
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
