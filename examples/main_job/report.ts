/** What the job shows. */
import process from "node:process";

export interface Figures {
  seconds: number;
  senderMemory: number;
  receiverMemory: number;
}

export function showSize(bytes: number): string {
  if (bytes < 1e3) return `${bytes} B`;
  const [scale, unit] = bytes < 1e6 ? [1e3, "kB"] : bytes < 1e9 ? [1e6, "MB"] : [1e9, "GB"];
  return `${(bytes / scale).toFixed(1)} ${unit}`;
}

function row(label: string, cells: string[]): string {
  return label.padEnd(28) + cells.map((cell) => cell.padStart(15)).join("");
}

export const HEADING: string = row("", ["time", "speed", "sender peak", "receiver peak"]);

export function showFigures(label: string, size: number, figures: Figures): string {
  return row(label, [
    `${figures.seconds.toFixed(2)} s`,
    `${showSize(Math.round(size / figures.seconds))}/s`,
    showSize(figures.senderMemory),
    showSize(figures.receiverMemory),
  ]);
}

/** A bar that shows only on a terminal. Disposing of it clears its line. */
export function progressBar(total: number): Disposable & { show(done: number): void } {
  const isShown = process.stderr.isTTY && total > 0;
  const draw = (line: string): void => {
    if (isShown) process.stderr.write(`\r\x1b[K${line}`);
  };
  let shown = -1;
  return {
    show(done): void {
      const percent = Math.min(100, Math.floor(100 * done / total));
      if (!isShown || percent === shown) return;
      shown = percent;
      const bar = "#".repeat(percent / 2).padEnd(50);
      draw(`[${bar}] ${percent}% of ${showSize(Math.round(total))} of JSON`);
    },
    [Symbol.dispose]: () => draw(""),
  };
}
