/** A parsed JSONPath (RFC 9535). Only well-typed filters can be expressed in these types. */

/** One part of a path, such as `.a`, `[1,2]` or `..b`. */
export interface Segment {
  selectors: SegmentSelector[];
  /** Whether the segment begins with `..`, and so selects at any depth. */
  isDescendant: boolean;
}

export type SegmentSelector =
  | { kind: "name"; name: string }
  | { kind: "wildcard"; isBracketed: boolean }
  | IndexOrSlice
  | { kind: "filter"; test: Expression };

export type IndexOrSlice =
  | { kind: "index"; index: number }
  | { kind: "slice"; start: number | undefined; end: number | undefined; step: number };

export type Operator = "==" | "!=" | "<" | "<=" | ">" | ">=";

/** A filter's test. The `segments` in it start at `@`, the value that is being tested. */
export type Expression =
  | { kind: "or" | "and"; terms: Expression[] }
  | { kind: "not"; term: Expression }
  | { kind: "exists"; segments: Segment[] }
  | { kind: "comparison"; operator: Operator; left: Operand; right: Operand }
  | { kind: "match" | "search"; subject: Operand; pattern: Operand };

/** An expression that gives one value, or nothing. A plain `@.a` is stored as `value(@.a)`. */
export type Operand =
  | { kind: "string" | "number"; text: string }
  | { kind: "constant"; value: boolean | null }
  | { kind: "value" | "count"; segments: Segment[] }
  | { kind: "length"; operand: Operand };

/** Whether each segment is one name or one index, so that the query gives one node at most. */
export function isSingular(segments: Segment[]): boolean {
  return segments.every(({ selectors, isDescendant }) =>
    !isDescendant && selectors.length === 1 &&
    (selectors[0]!.kind === "name" || selectors[0]!.kind === "index")
  );
}
