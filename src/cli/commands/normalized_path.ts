import type { Path } from "../../json/location.ts";

/** Formats `path` as an RFC 9535 normalized path, such as `$['rows'][0]`. Tabs are escaped. */
export function normalizedPath(path: Path): string {
  const steps = path.map((step) => `[${typeof step === "number" ? step : quoted(step)}]`);
  return "$" + steps.join("");
}

/** Quotes `name` as the RFC requires: like a JSON string, but in single quotes. */
function quoted(name: string): string {
  const inner = JSON.stringify(name).slice(1, -1);
  return `'${inner.replace(/\\.|'/g, (found) => ({ '\\"': '"', "'": "\\'" })[found] ?? found)}'`;
}
