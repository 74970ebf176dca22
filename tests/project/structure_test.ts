import { assert, assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { root } from "../support/data.ts";

/** The text of each TypeScript file under `folder`, by its path. */
function sourcesIn(folder: string) {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap(
    (entry) => {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) {
        return entry.name === "node_modules" ? [] : sourcesIn(path);
      }
      return path.endsWith(".ts") ? [[path, readFileSync(join(root, path), "utf8")]] : [];
    },
  );
}

/** The files that each source imports: statically or not, and for values or for types. */
const importsOf = (sources) =>
  new Map([...sources].map(([file, text]) => [
    file,
    [...text.matchAll(/\b(?:from |import |import\()"(\.[^"]+)"/g)]
      .map(([, target]) => posix.join(posix.dirname(file), target)),
  ]));

const sources = new Map(sourcesIn("src"));
const imports = importsOf(sources);

/** One circle in `graph`, as the way round it. */
function circleIn(graph: Map<string, string[]>) {
  const cleared = new Set();
  const visit = (node, way) => {
    if (way.includes(node)) return [...way.slice(way.indexOf(node)), node];
    if (cleared.has(node)) return;
    for (const next of graph.get(node) ?? []) {
      const circle = visit(next, [...way, node]);
      if (circle) return circle;
    }
    cleared.add(node);
  };
  return [...graph.keys()].map((node) => visit(node, [])).find(Boolean);
}

const filesWith = (pattern: RegExp) =>
  [...sources].filter(([, text]) => pattern.test(text)).map(([file]) => file)
    .sort();

Deno.test("no file is in a circle of imports", () => {
  assertEquals(circleIn(new Map([["a", ["b"]], ["b", ["c"]], ["c", ["b"]]])), [
    "b",
    "c",
    "b",
  ]);
  const targets = [...imports.values()].flat();
  assert(targets.length > sources.size);
  assertEquals(targets.filter((target) => !sources.has(target)), []);
  assertEquals(circleIn(imports), undefined);
});

Deno.test("no file of the benchmark is in a circle of imports", () => {
  const graph = importsOf(sourcesIn("bench"));
  // The catalog imports every row file by a computed name.
  const rowFiles = [...graph.keys()].filter((file) => file.startsWith("bench/rows/"));
  assert(rowFiles.length > 0);
  graph.get("bench/catalog.ts").push(...rowFiles);
  assertEquals(circleIn(graph), undefined);
});

Deno.test("no part is in a circle of imports", () => {
  const partOf = (file) => /^src\/(json\/\w+(?=\/)|\w+)/.exec(file)[1];
  const parts = new Map();
  for (const [file, targets] of imports) {
    const part = partOf(file);
    const others = targets.map(partOf).filter((other) => other !== part);
    parts.set(part, [...new Set([...parts.get(part) ?? [], ...others])]);
  }
  assertEquals(circleIn(parts), undefined);
});

Deno.test("outside the kernels, one file indexes the tape, and only the scan's folder uses it", () => {
  const isOutside = (file) => !file.startsWith("src/kernels/");
  assertEquals(filesWith(/\btape\[|\bENTRY_SIZE\b/).filter(isOutside), [
    "src/json/scan/tape.ts",
  ]);
  const users = [...imports].filter(([, targets]) => targets.includes("src/json/scan/tape.ts"));
  assertEquals([...new Set(users.map(([file]) => posix.dirname(file)))], [
    "src/json/scan",
  ]);
});

Deno.test("no type is forced with never, and no code is made from text", () => {
  assertEquals(filesWith(/\bas never\b|\bnew Function\b|\beval\(/), []);
});
