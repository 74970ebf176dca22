/** The rows of `--csv` and `--tsv`. */
import { compileSingular } from "../../json/path/filter/query.ts";
import { isSingular, type Segment } from "../../json/path/syntax/ast.ts";
import { parsePath, parseRulePath } from "../../json/path/syntax/parse_path.ts";
import { NO_NODE, type Nodes } from "../../json/scan/nodes.ts";
import * as $ from "../../kernels/codes.ts";
import { UsageError } from "../failures.ts";

/**
 * Matches a cell that a spreadsheet would run as a formula. Spreadsheets may ignore whitespace and
 * invisible characters before the leading `=`, `+`, `-` or `@`.
 */
const FORMULA = /^(?:[\t\r\n]|[\s\p{Cc}\p{Cf}]*[=+\-@＝＋－＠])/u;
const TSV_ESCAPES: Record<string, string> = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\" };
const LITERALS: Record<number, string> = { [$.TRUE]: "true", [$.FALSE]: "false", [$.NULL]: "null" };

const FORMATS = {
  csv: {
    separator: ",",
    formula: FORMULA,
    // Also quote a cell with `;`, which spreadsheets in much of Europe treat as the separator.
    escape: (text: string): string =>
      /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text,
  },
  tsv: {
    separator: "\t",
    // Also match `"=1+1"`: a spreadsheet strips those quotes, although TSV has no quoting.
    formula: new RegExp(`${FORMULA.source}|^"[\\s\\p{Cc}\\p{Cf}"]*[=+\\-@＝＋－＠]`, "u"),
    escape: (text: string): string => text.replace(/[\t\n\r\\]/g, (found) => TSV_ESCAPES[found]!),
  },
};

/** A table's text. Neither the heading nor a row ends in a line break. */
export interface Table {
  heading: string;
  row(nodes: Nodes, match: number): string;
}

/** Makes a table of `columns`, which are paths inside the values that `path` matches. */
export function makeTable(
  format: keyof typeof FORMATS,
  path: string,
  columns: string[],
  allowsFormulas: boolean,
): Table {
  const { separator, formula, escape } = FORMATS[format];
  const finders = columns.map((column) => compileSingular(stepsTo(column, path)));
  const textCell = (text: string): string =>
    escape(!allowsFormulas && formula.test(text) ? `'${text}` : text);

  function cell(nodes: Nodes, node: number): string {
    const kind = node === NO_NODE ? $.NULL : nodes.kindOf(node);
    if (kind === $.NULL) return "";
    return kind === $.STRING ? textCell(nodes.textOf(node)) : escape(toJson(nodes, node));
  }

  return {
    heading: columns.map(textCell).join(separator),
    row(nodes, match) {
      const row = finders.map((find) => cell(nodes, find(nodes, match))).join(separator);
      // Quote a row that is a single empty cell, because CSV parsers skip blank lines.
      return row === "" && format === "csv" ? '""' : row;
    },
  };
}

/** The path of `column` relative to a match of `path`. Throws unless it selects a single value. */
function stepsTo(column: string, path: string): Segment[] {
  if (column === "$" || column === "@") return [];
  // As in `--where`, "@" stands for the matched value.
  const startsAtMatch = /^@[.[]/.test(column);
  const { segments, isRelative } = parseRulePath(startsAtMatch ? `$${column.slice(1)}` : column);
  const prefix = startsAtMatch || isRelative ? [] : parsePath(path);
  if (JSON.stringify(segments.slice(0, prefix.length)) !== JSON.stringify(prefix)) {
    throw new UsageError(
      `the column ${column} is not inside ${path}: leave out the "$" to start from each match`,
    );
  }
  const steps = segments.slice(prefix.length);
  if (isSingular(steps)) return steps;
  throw new UsageError(
    `the column ${column} could match several values, and a cell holds one: ` +
      "use names and indexes, or name the array to get it as JSON",
  );
}

/** The value at `root` as minified JSON. It does not recurse, since nesting may be deep. */
function toJson(nodes: Nodes, root: number): string {
  const open: number[] = [];
  const isInObject = (): boolean => nodes.kindOf(open.at(-1)!) === $.BEGIN_OBJECT;
  let json = "";
  for (let node = root;;) {
    if (node === NO_NODE) {
      json += isInObject() ? "}" : "]";
      node = open.pop()!;
    } else {
      if (open.length > 0 && isInObject()) json += `${JSON.stringify(nodes.keyOf(node))}:`;
      const kind = nodes.kindOf(node);
      if (kind === $.BEGIN_OBJECT || kind === $.BEGIN_ARRAY) {
        json += kind === $.BEGIN_OBJECT ? "{" : "[";
        open.push(node);
        node = nodes.firstChild(node);
        continue;
      }
      json += LITERALS[kind] ??
        (kind === $.STRING ? JSON.stringify(nodes.textOf(node)) : nodes.textOf(node));
    }
    if (open.length === 0) return json;
    node = nodes.nextSibling(node);
    if (node !== NO_NODE) json += ",";
  }
}
