/** The shared test data, which lives outside the repository. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = resolve(root, process.env.SLUICE_DATA ?? "../shared");

export const hasData = existsSync(join(folder, "corpus"));

export const CORPUS = {
  "twitter.json": "$.statuses[*]",
  "citm_catalog.json": "$.performances[*]",
  "gsoc-2018.json": "$.*",
  "canada.json": "$.features[*].geometry.coordinates[*]",
};

export const corpusFile = (name: string) =>
  new Uint8Array(readFileSync(join(folder, "corpus", name)));

export function conformanceCases() {
  const cases = join(folder, "json-test-suite", "test_parsing");
  return readdirSync(cases).sort()
    .map((name) => ({ name, bytes: new Uint8Array(readFileSync(join(cases, name))) }));
}
