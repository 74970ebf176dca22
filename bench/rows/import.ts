/** What it costs to import the packed module. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { checkValue } from "../inputs/bytes.ts";
import type { CostRow, Figure, Setting } from "../row.ts";
import { median, time } from "../harness/sampling.ts";

async function startUp({ isQuick }: Setting): Promise<Record<string, Figure>> {
  const packed = JSON.stringify(pathToFileURL(resolve("dist/mod.js")).href);
  const folder = mkdtempSync(join(tmpdir(), "sluice-import-"));
  const program = (name: string, source: string): () => string => {
    const file = join(folder, `${name}.mjs`);
    writeFileSync(file, source);
    const args = process.versions.deno ? ["run", file] : [file];
    return () => execFileSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
  };
  try {
    const load = `import * as sluice from ${packed};\nglobalThis.sluice = sluice;\n`;
    checkValue(
      program("check", `${load}console.log(typeof sluice.Pipe);`)().trim(),
      "function",
    );
    const [empty, importing] = [
      program("empty", ""),
      program("importing", load),
    ];
    const [without, extra]: [number[], number[]] = [[], []];
    for (let i = 0; i < (isQuick ? 7 : 21); i++) {
      without.push(await time(empty));
      extra.push(await time(importing) - without[i]!);
    }
    return {
      empty: { value: median(without), unit: "ms" },
      importing: { value: median(without) + median(extra), unit: "ms" },
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const rows: CostRow[] = [{
  id: "import/packed",
  title: "Import the packed module",
  method: "An empty module and one that imports `dist/mod.js` are started in turn, 21 times. The " +
    "cost is the median difference in wall time.",
  needsBuild: true,
  sides: { startUp },
  targets: [{ of: "importing", against: "empty", atMost: 1.05 }],
}];
