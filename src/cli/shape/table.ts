/** The lines that the `sluice shape` command prints. */
import * as $ from "../../kernels/codes.ts";
import { printable } from "../printable.ts";
import type { Shape } from "./shape_tree.ts";

const TYPES: [name: string, kinds: number][] = [
  ["object", 1 << $.BEGIN_OBJECT],
  ["array", 1 << $.BEGIN_ARRAY],
  ["string", 1 << $.STRING],
  ["number", 1 << $.NUMBER],
  ["boolean", 1 << $.TRUE | 1 << $.FALSE],
  ["null", 1 << $.NULL],
];
const PLAIN_NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;

function stepTo(key: string): string {
  return PLAIN_NAME.test(key) ? `.${key}` : `[${printable(JSON.stringify(key))}]`;
}

function typesOf({ kinds }: Shape): string {
  return TYPES.filter(([, bits]) => kinds & bits).map(([name]) => name).join("|");
}

/** Each shape and its JSONPath, a parent before its children. */
function* pathsFrom(root: Shape): Iterable<[path: string, shape: Shape]> {
  const todo: [string, Shape][] = [["$", root]];
  while (todo.length > 0) {
    const [path, shape] = todo.pop()!;
    // The count is 0 if the input ended or failed before the first value at this path.
    if (shape.count > 0) yield [path, shape];
    if (shape.wildcard) todo.push([path + (shape.isFolded ? ".*" : "[*]"), shape.wildcard]);
    for (const [key, member] of [...shape.members ?? []].reverse()) {
      todo.push([path + stepTo(key), member]);
    }
  }
}

/** For programs: path, types, count and bytes, with tabs between them. */
export function* tabbedLines(root: Shape): Iterable<string> {
  for (const [path, shape] of pathsFrom(root)) {
    yield `${path}\t${typesOf(shape)}\t${shape.count}\t${shape.bytes}`;
  }
}

function withCommas(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** For people: aligned columns under a heading. The path is last, since it may be long. */
export function* alignedLines(root: Shape): Iterable<string> {
  const heading = ["count", "bytes", "types"];
  const cellsOf = (shape: Shape): string[] => [
    withCommas(shape.count),
    withCommas(shape.bytes),
    typesOf(shape),
  ];
  let widths = heading.map((title) => title.length);
  for (const [, shape] of pathsFrom(root)) {
    widths = cellsOf(shape).map((cell, column) => Math.max(cell.length, widths[column]!));
  }
  const line = ([count, bytes, types]: string[], path: string): string =>
    [count!.padStart(widths[0]!), bytes!.padStart(widths[1]!), types!.padEnd(widths[2]!), path]
      .join("  ");
  yield line(heading, "path");
  for (const [path, shape] of pathsFrom(root)) yield line(cellsOf(shape), path);
}
