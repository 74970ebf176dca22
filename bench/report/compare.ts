/** Sets two runs side by side, from what each printed. */
import { isSluice } from "../row.ts";

/** For each row on each runtime, its figures by name. A speed row has one for each document. */
type Printed = Map<string, Map<string, { unit: string; byCase: Map<string, number> }>>;

/** Reads the lines that console.ts writes. */
function parse(log: string): Printed {
  const printed: Printed = new Map();
  let figures: ReturnType<Printed["get"]>;
  for (const line of log.split("\n")) {
    const heading = /^(\S+\/\S+ on \w+), in /.exec(line);
    if (heading) printed.set(heading[1]!, figures = new Map());
    if (!figures || !line.startsWith("    ")) continue;
    const [start, speeds] = line.trim().split(" MB/s: ") as [string, string?];
    const document = speeds ? start.split(/ {2,}| [\d.,]+×/)[0]! : "";
    for (const part of (speeds ?? start).split("; ")) {
      const [, name, value, unit = "MB/s"] =
        (speeds ? /^(.+) ([\d.,]+)†?$/ : /^(.+): ([\d.,]+) (ms|MB)$/).exec(part) ?? [];
      if (!name) continue;
      if (!figures.has(name)) figures.set(name, { unit, byCase: new Map() });
      figures.get(name)!.byCase.set(document, Number(value!.replaceAll(",", "")));
    }
  }
  return printed;
}

const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** A change within this factor is taken for noise. */
const NOISE = 1.15;

/**
 * A line for each figure of both logs, with a ratio that is above 1 where `after` is better. In a
 * speed row the other sides' code is the same in both runs, so their change shows the noise,
 * and a line is marked only where it differs from that.
 */
export function compareLogs(before: string, after: string): string {
  const earlier = parse(before);
  const lines: string[] = [];
  for (const [row, figures] of parse(after)) {
    const gains = [...figures].flatMap(([name, { unit, byCase }]) => {
      const old = earlier.get(row)?.get(name)?.byCase;
      const ratios = [...byCase].flatMap(([key, value]) =>
        old?.has(key) ? value / old.get(key)! : []
      );
      if (ratios.length === 0) return [];
      const isSpeed = unit === "MB/s";
      const gain = isSpeed ? geometricMean(ratios) : 1 / geometricMean(ratios);
      return { name: `${name} (${unit})`, gain, isPeer: isSpeed && !isSluice(name) };
    });
    const peers = gains.filter(({ isPeer }) => isPeer).map(({ gain }) => gain);
    const drift = peers.length > 0 ? geometricMean(peers) : 1;
    const noise = peers.length > 0 ? `  other sides ${drift.toFixed(2)}×` : "";
    for (const { name, gain } of gains.filter(({ isPeer }) => !isPeer)) {
      const mark = gain < drift / NOISE ? "  WORSE" : gain > drift * NOISE ? "  better" : "";
      lines.push(`${row.padEnd(36)}${name.padEnd(36)}${gain.toFixed(2)}×${noise}${mark}`);
    }
  }
  return lines.join("\n") || "The two runs have no figure in common.";
}
