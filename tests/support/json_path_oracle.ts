/** JSONPath (RFC 9535) as the text gives it, over parsed values, and its compliance suite. */
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { parsePath } from "../../src/json/path/syntax/parse_path.ts";
import { root } from "./data.ts";

const suite = resolve(root, process.env.SLUICE_DATA ?? "../shared", "jsonpath-cts", "cts.json");

export const hasCts = existsSync(suite);

/**
 * The suite's cases. A valid one has a `document` and the `locations` that it must give, once each
 * and in document order. `usesRoot` marks the valid ones with `$` inside a filter.
 */
export function ctsCases() {
  return JSON.parse(readFileSync(suite, "utf8")).tests.map((test) => {
    const { name, selector, document, invalid_selector: isInvalid = false } = test;
    const unquoted = selector.replace(/'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/gs, "");
    const usesRoot = !isInvalid && unquoted.lastIndexOf("$") > 0;
    const paths = isInvalid ? [] : test.result_paths ?? test.results_paths[0];
    const locations = inDocumentOrder(document, paths.map(stepsOf));
    return { name, selector, document, isInvalid, usesRoot, locations };
  });
}

function stepsOf(normalizedPath: string) {
  return [...normalizedPath.matchAll(/\[(?:(\d+)|'((?:\\.|[^'\\])*)')\]/gs)].map((
    [, index, name],
  ) =>
    index ? Number(index) : JSON.parse(
      `"${name.replace(/\\.|"/gs, (part) => ({ "\\'": "'", '"': '\\"' })[part] ?? part)}"`,
    )
  );
}

/** Where the nodes that `path` selects are: once each, in document order. */
export function locate(value, path: string): (string | number)[][] {
  return inDocumentOrder(value, query(parsePath(path), value).map((node) => node.at));
}

export const valueAt = (value, location) => location.reduce((inner, step) => inner[step], value);

function inDocumentOrder(value, locations) {
  const wanted = new Set(locations.map((at) => JSON.stringify(at)));
  return selfAndBelow({ value, at: [] }).map((node) => node.at)
    .filter((at) => wanted.has(JSON.stringify(at)));
}

const isContainer = (value) => typeof value === "object" && value !== null;

function childrenOf({ value, at }) {
  if (!isContainer(value)) return [];
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return entries.map(([step, child]) => ({ value: child, at: [...at, step] }));
}

const selfAndBelow = (node) => [node, ...childrenOf(node).flatMap(selfAndBelow)];

function query(segments, value) {
  let nodes = [{ value, at: [] }];
  for (const { selectors, isDescendant } of segments) {
    if (isDescendant) nodes = nodes.flatMap(selfAndBelow);
    nodes = nodes.flatMap((node) => selectors.flatMap((selector) => select(selector, node)));
  }
  return nodes;
}

function select(selector, node) {
  const children = childrenOf(node);
  if (selector.kind === "wildcard") return children;
  if (selector.kind === "name") return children.filter(({ at }) => at.at(-1) === selector.name);
  if (selector.kind === "filter") {
    return children.filter(({ value }) => holds(selector.test, value));
  }
  if (!Array.isArray(node.value)) return [];
  return indicesOf(selector, children.length).map((index) => children[index]);
}

/** The indices that an index or a slice takes from an array of this length. */
export function indicesOf({ kind, index, start, end, step }, length: number): number[] {
  const all = Array.from({ length }, (_, i) => i);
  if (kind === "index") return all.at(index) === undefined ? [] : [all.at(index)];
  if (step === 0) return [];
  const mirrored = (position) => position === undefined ? undefined : -1 - position;
  const run = step > 0
    ? all.slice(start, end)
    : all.reverse().slice(mirrored(start), mirrored(end));
  return run.filter((_, i) => i % step === 0);
}

function holds(test, value): boolean {
  switch (test.kind) {
    case "or":
      return test.terms.some((term) => holds(term, value));
    case "and":
      return test.terms.every((term) => holds(term, value));
    case "not":
      return !holds(test.term, value);
    case "exists":
      return query(test.segments, value).length > 0;
    case "comparison": {
      const [a, b] = [evaluate(test.left, value), evaluate(test.right, value)];
      if (test.operator === "!=") return !isEqual(a, b);
      return test.operator.includes("=") && isEqual(a, b) ||
        test.operator.includes("<") && isLess(a, b) || test.operator.includes(">") && isLess(b, a);
    }
  }
  const [subject, pattern] = [evaluate(test.subject, value), evaluate(test.pattern, value)];
  return typeof subject === "string" && typeof pattern === "string" &&
    (toRegExp(pattern, test.kind === "match")?.test(subject) ?? false);
}

/** A pattern as a `RegExp`. Of the flags, it knows only a leading `(?i)`. */
export function toRegExp(pattern: string, isWhole: boolean): RegExp | undefined {
  const flags = pattern.startsWith("(?i)") ? "iu" : "u";
  const source = pattern.replace(/^\(\?i\)/, "").replace(
    /\\.|\[(\\.|[^\]\\])*\]|\./gs,
    (part) => ({ ".": "[^\\n\\r]", "\\-": "-" })[part] ?? part,
  );
  try {
    const alone = new RegExp(source, flags);
    return isWhole ? new RegExp(`^(?:${source})$`, flags) : alone;
  } catch {
    return undefined;
  }
}

/** An operand's value, or `undefined` for nothing. */
function evaluate(operand, value) {
  if (operand.kind === "string") return operand.text;
  if (operand.kind === "number") return Number(operand.text);
  if (operand.kind === "constant") return operand.value;
  if (operand.kind === "length") {
    const inner = evaluate(operand.operand, value);
    if (typeof inner === "string") return [...inner].length;
    return isContainer(inner) ? Object.keys(inner).length : undefined;
  }
  const nodes = query(operand.segments, value);
  if (operand.kind === "count") return nodes.length;
  return nodes.length === 1 ? nodes[0].value : undefined;
}

function isEqual(a, b): boolean {
  if (!isContainer(a) || !isContainer(b)) return a === b;
  const keys = Object.keys(a);
  return Array.isArray(a) === Array.isArray(b) && keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && isEqual(a[key], b[key]));
}

function isLess(a, b): boolean {
  if (typeof a === "number" && typeof b === "number") return a < b;
  const sortable = (text) =>
    [...text].map((character) => character.codePointAt(0).toString(16).padStart(6, "0")).join("");
  return typeof a === "string" && typeof b === "string" && sortable(a) < sortable(b);
}
