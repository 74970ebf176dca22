/** A JSON body cut at its placeholders. */
import type { JsonWritable } from "../../json/write/mod.ts";
import { embeddingOf } from "../../json/write/internal.ts";
import { PLACEHOLDER_LENGTH, type Placeholders } from "./placeholders.ts";

/** A place where content goes. */
export interface Slot {
  content: JsonWritable;
  /** How often it is escaped: more than once where a string holds JSON of its own. */
  depth: number;
}

/** The text of a body, which has one piece more than it has slots, and what goes between. */
export interface Template {
  texts: string[];
  slots: Slot[];
}

/** The error for a placeholder in a `place` where it can't be replaced. */
export function misplaced(place: string): TypeError {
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

/** Whether `text` is one JSON value, or any number of them where `type` says so. */
function isJsonBody(text: string, type: string): boolean {
  if (!/json-?(l|seq)|[nl]d-?json/i.test(type)) return isJson(text);
  const records = text.split(/json-seq/i.test(type) ? "\x1e" : "\n");
  return records.every((record) => record.trim() === "" || isJson(record));
}

/** The index of the nearest quote that is not escaped, from `at` in the direction of `step`. */
function quoteFrom(json: string, at: number, step: 1 | -1): number {
  for (;; at += step) {
    at = step > 0 ? json.indexOf('"', at) : json.lastIndexOf('"', at);
    let before = at;
    while (json[before - 1] === "\\") before--;
    if ((at - before) % 2 === 0) return at;
  }
}

/**
 * The depth of each placeholder in valid `json`. A string that is itself a JSON object or array, as
 * a tool call's arguments are, must still be one with the content in it.
 */
function* depthsIn(json: string, placeholders: Placeholders, depth: number): Generator<number> {
  for (let at = placeholders.indexIn(json); at >= 0;) {
    const end = quoteFrom(json, at, 1) + 1;
    const string: string = JSON.parse(json.slice(quoteFrom(json, at, -1), end));
    if (/^\s*[[{]/.test(string) && isJson(string)) {
      yield* depthsIn(string, placeholders, depth + 1);
    } else {
      for (let i = -1; (i = placeholders.indexIn(string, i + 1)) >= 0;) yield depth;
    }
    at = placeholders.indexIn(json, end);
  }
}

/** Cuts `text`, a body of the media `type`, and refuses it unless every placeholder can be filled. */
export function toTemplate(
  text: string,
  type: string,
  placeholders: Placeholders,
  contents: ReadonlyMap<string, JsonWritable>,
): Template {
  if (!isJsonBody(text, type)) throw misplaced("a body that is not JSON");
  const template: Template = { texts: [], slots: [] };
  const depths = depthsIn(text, placeholders, 1);
  let start = 0;
  for (let at; (at = placeholders.indexIn(text, start)) >= 0; start = at + PLACEHOLDER_LENGTH) {
    const content = contents.get(text.slice(at, at + PLACEHOLDER_LENGTH));
    if (!content) {
      throw new TypeError(
        "Cannot send an attachment that was deleted, or whose Attachments was disposed of: " +
          "await the call before that, or add the file again and use the new placeholder",
      );
    }
    const { form, prefix = "", prefixFor } = embeddingOf(content)!;
    const depth: number = depths.next().value;
    // The media type of a source that is yet to be opened may have quotes.
    const hasEscapes = form === "text" || prefixFor !== undefined || /["\\]/.test(prefix);
    template.texts.push(text.slice(start, at));
    template.slots.push({ content, depth: hasEscapes ? depth : 1 });
  }
  template.texts.push(text.slice(start));
  return template;
}
