import type { Path } from "../../json/location.ts";

/** Writes `path` as RFC 9535 normalizes it, such as `$['rows'][0]`. It has no tab or line break. */
export function normalizedPath(path: Path): string {
  return path.reduce<string>(
    (text, step) => `${text}[${typeof step === "number" ? step : quoted(step)}]`,
    "$",
  );
}

/** The RFC escapes a name as JSON does, except that it uses single quotes. */
function quoted(name: string): string {
  const inner = JSON.stringify(name).slice(1, -1);
  return `'${inner.replace(/\\.|'/g, (found) => ({ '\\"': '"', "'": "\\'" })[found] ?? found)}'`;
}
