/** A JSON body, split at its placeholders. */
import type { JsonWritable } from "../../json/write/mod.ts";
import { embeddingOf } from "../../json/write/internal.ts";
import type { Path } from "../../json/location.ts";
import { PLACEHOLDER_LENGTH, type Placeholders } from "./placeholders.ts";

/** The deepest nesting at which a placeholder's path is recorded. Paths appear only in errors. */
const MAX_PATH_LENGTH = 100;

/** One use of a placeholder. */
export interface Insertion {
  content: JsonWritable;
  /** Where this placeholder first occurs in the JSON body. Used in error messages. */
  path: Path;
  /**
   * How many times to JSON-escape the content. It is more than 1 if the content needs escaping and
   * the placeholder is in a string that itself holds JSON.
   */
  depth: number;
}

/** A body as `texts[0]`, `insertions[0]`, `texts[1]` and so on. It starts and ends with a text. */
export interface Template {
  texts: string[];
  insertions: Insertion[];
}

/** The error for a placeholder in a `place` where it can't be replaced. */
export function misplacedError(place: string): TypeError {
  return new TypeError(
    `Cannot send an attachment in ${place}: a placeholder must stand inside a string of a JSON ` +
      "body. Anywhere else, give the client the file itself",
  );
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Parses `text` as one value, or as records if `type` is JSON Lines or a JSON sequence. */
function parseBody(text: string, type: string): unknown[] {
  const records = /json-?(l|seq)|[nl]d-?json/i.test(type)
    ? text.split(/json-seq/i.test(type) ? "\x1e" : "\n").filter((record) => record.trim() !== "")
    : [text];
  try {
    return records.map((record) => JSON.parse(record));
  } catch {
    throw misplacedError("a body that is not JSON");
  }
}

/** Records in `paths` where each placeholder first occurs in `value`, which is at `path`. */
function collectPaths(
  value: unknown,
  path: (string | number)[],
  placeholders: Placeholders,
  paths: Map<string, Path>,
): void {
  if (typeof value === "string") {
    for (let at = -1; (at = placeholders.indexIn(value, at + 1)) >= 0;) {
      const placeholder = value.slice(at, at + PLACEHOLDER_LENGTH);
      if (!paths.has(placeholder)) paths.set(placeholder, [...path]);
    }
  } else if (typeof value === "object" && value !== null && path.length < MAX_PATH_LENGTH) {
    for (const [key, member] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      path.push(key);
      collectPaths(member, path, placeholders, paths);
      path.pop();
    }
  }
}

/** The index of the nearest unescaped quote, searching from `at` forwards (1) or backwards (-1). */
function findQuote(json: string, at: number, step: 1 | -1): number {
  for (;; at += step) {
    at = step > 0 ? json.indexOf('"', at) : json.lastIndexOf('"', at);
    let before = at;
    while (json[before - 1] === "\\") before--;
    if ((at - before) % 2 === 0) return at;
  }
}

/**
 * Yields, for each placeholder in valid `json`, how many JSON strings it is nested in. A string may
 * itself hold a JSON object or array, such as a tool call's arguments, and that inner JSON must
 * stay valid when the placeholder is filled in.
 */
function* depthsIn(json: string, placeholders: Placeholders, depth: number): Generator<number> {
  for (let at = placeholders.indexIn(json); at >= 0;) {
    const end = findQuote(json, at, 1) + 1;
    const string: string = JSON.parse(json.slice(findQuote(json, at, -1), end));
    if (/^\s*[[{]/.test(string) && isJson(string)) {
      yield* depthsIn(string, placeholders, depth + 1);
    } else {
      for (let i = -1; (i = placeholders.indexIn(string, i + 1)) >= 0;) yield depth;
    }
    at = placeholders.indexIn(json, end);
  }
}

/**
 * Splits the body `text`, whose `Content-Type` is `type`, at its placeholders. Throws if any
 * placeholder can't be filled in.
 */
export function toTemplate(
  text: string,
  type: string,
  placeholders: Placeholders,
  contents: ReadonlyMap<string, JsonWritable>,
): Template {
  const paths = new Map<string, Path>();
  for (const value of parseBody(text, type)) collectPaths(value, [], placeholders, paths);
  const template: Template = { texts: [], insertions: [] };
  const depths = depthsIn(text, placeholders, 1);
  let start = 0;
  for (let at; (at = placeholders.indexIn(text, start)) >= 0; start = at + PLACEHOLDER_LENGTH) {
    const placeholder = text.slice(at, at + PLACEHOLDER_LENGTH);
    const content = contents.get(placeholder);
    if (!content) {
      throw new TypeError(
        "Cannot send an attachment that was deleted, or whose Attachments was disposed of: " +
          "await the call before that, or add the file again and use the new placeholder",
      );
    }
    const { form, prefix = "", prefixFor } = embeddingOf(content)!;
    const depth: number = depths.next().value;
    // Base64 and hex need no escaping, but the media type in a data URL's `prefix` may contain
    // quotes. If the content has `prefixFor`, the prefix is not known until the source is opened,
    // so assume that it needs escaping.
    const hasEscapes = form === "text" || prefixFor !== undefined || /["\\]/.test(prefix);
    template.texts.push(text.slice(start, at));
    template.insertions.push({
      content,
      path: paths.get(placeholder) ?? [],
      depth: hasEscapes ? depth : 1,
    });
  }
  template.texts.push(text.slice(start));
  return template;
}
