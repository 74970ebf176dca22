import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A temporary folder, which disposing of removes. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), "sluice-example-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true }) };
}
