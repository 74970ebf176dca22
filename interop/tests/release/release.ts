/** An earlier release, taken from the repository's history. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** False in a shallow clone, in an unpacked archive, and where git is not installed. */
export function hasCommit(commit: string): boolean {
  return spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`], { cwd: root }).status === 0;
}

/** Imports the `mod.ts` of `commit`. */
export async function importRelease(commit: string): Promise<typeof import("../../../mod.ts")> {
  const folder = mkdtempSync(join(tmpdir(), "sluice-release-"));
  try {
    const archive = join(folder, "release.tar");
    const paths = ["mod.ts", "src", "package.json"];
    execFileSync("git", ["archive", "-o", archive, commit, ...paths], { cwd: root });
    execFileSync("tar", ["-xf", "release.tar"], { cwd: folder });
    return await import(pathToFileURL(join(folder, "mod.ts")).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
