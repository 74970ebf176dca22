/** The bundles whose sizes docs/runtimes.md states. */
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";

/** What each bundle imports, with the most that it is meant to weigh gzipped, in kB. */
export const BUNDLES: [names: string, budget?: number][] = [
  ["Pipe", 12],
  ["FrameReader, FrameWriter"],
  ["PartialParser", 21],
  ["AssetClient, AssetCodec, bytesKind"],
  ["parsePartial", 35],
  ["stringifyStream", 44],
  ["jsonRequest, asBase64"],
  ["parseItems", 62],
  ["Everything"],
];

/** A module that keeps `names` of the module `from`. */
export function importing(names: string, from: string = "@sluice/sluice"): string {
  const kept = names === "Everything" ? "*" : `{ ${names} }`;
  return `export ${kept} from ${JSON.stringify(from)};`;
}

/** The kB of `code`, as it is and gzipped. */
export const sizesOf = (code: string): [number, number] => [
  Buffer.byteLength(code) / 1000,
  gzipSync(code).length / 1000,
];

/** A line of the table in docs/runtimes.md. */
export function tableLine(names: string, sizes: number[]): string {
  const label = names === "Everything" ? names : names.replace(/\w+/g, "`$&`");
  return `| ${label} | ${sizes.map((size) => `${size.toFixed(1)} kB`).join(" | ")} |`;
}

/** Finds the lines of that table: the imports, then kB minified and kB gzipped. */
export const TABLE_LINE = /^\| (`.+`|Everything) +\| +([\d.]+) kB \| +([\d.]+) kB \|\n/gm;
