import { assert, assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { root } from "../support/data.ts";

const sources = new Map(
  readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `src/${name.replaceAll("\\", "/")}`)
    .map((file) => [file, readFileSync(join(root, file), "utf8")]),
);

/** The files that each one imports: statically or not, and for values or for types. */
const imports = new Map([...sources].map(([file, text]) => [
  file,
  [...text.matchAll(/\b(?:from |import |import\()"(\.[^"]+)"/g)]
    .map(([, target]) => posix.join(posix.dirname(file), target)),
]));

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
  [...sources].filter(([, text]) => pattern.test(text)).map(([file]) => file).sort();

Deno.test("no file is in a circle of imports", () => {
  assertEquals(circleIn(new Map([["a", ["b"]], ["b", ["c"]], ["c", ["b"]]])), ["b", "c", "b"]);
  const targets = [...imports.values()].flat();
  assert(targets.length > sources.size);
  assertEquals(targets.filter((target) => !sources.has(target)), []);
  assertEquals(circleIn(imports), undefined);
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
  assertEquals(filesWith(/\btape\[|\bENTRY_SIZE\b/).filter(isOutside), ["src/json/scan/tape.ts"]);
  const users = [...imports].filter(([, targets]) => targets.includes("src/json/scan/tape.ts"));
  assertEquals([...new Set(users.map(([file]) => posix.dirname(file)))], ["src/json/scan"]);
});

Deno.test("no type is forced with never, and no code is made from text", () => {
  assertEquals(filesWith(/\bas never\b|\bnew Function\b|\beval\(/), []);
});
