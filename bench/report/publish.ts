/** Writes a run into the manual. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../harness/folders.ts";
import { chart } from "./chart.ts";
import { describePeers } from "./conditions.ts";
import { replaceSection } from "./markdown.ts";
import { results } from "./results.ts";
import type { Run } from "./run.ts";
import { headline, summary } from "./summary.ts";

/** Writes and formats `texts`, which are given by their paths in the project. */
export function writePages(texts: Record<string, string>): void {
  for (const [file, text] of Object.entries(texts)) {
    writeFileSync(join(root, file), text);
  }
  const files = Object.keys(texts);
  execFileSync("deno", ["fmt", "--quiet", "--permit-no-files", ...files], {
    cwd: root,
  });
  console.log(`Wrote ${files.join(", ")}.`);
}

export function publish(run: Run): void {
  const withSection = (
    file: string,
    name: string,
    blocks: string[],
  ): Record<string, string> => {
    const page = readFileSync(join(root, file), "utf8");
    const text = replaceSection(page, name, blocks);
    return text === page ? {} : { [file]: text };
  };
  writePages({
    ...withSection("README.md", "headline", headline(run)),
    ...withSection("docs/performance.md", "summary", summary(run)),
    "docs/performance-results.md": results(run, describePeers()),
    "docs/performance.svg": chart(run),
  });
}
