import { type Expression, isSingular, type Operand, type Operator, type Segment } from "./ast.ts";
import { AFTER_OPERAND, AT_OPERAND, failExpecting } from "./hints.ts";
import { parsePattern } from "./parse_pattern.ts";
import type { PathCursor } from "./path_cursor.ts";

const OPERATOR = /[=!]=(?!=)|<(?!>)=?|>=?/y;
const NUMBER_LIKE = /-?\d(?:[eE][+-]|[\w.])*/y;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const CONSTANT = /(?:true|false|null)\b/y;
const CALL = /(?!not\b)[a-z]\w*[ \t\r\n]*\(/iy;
const TEST_CALL = /(?:match|search)\(/y;
const TEST_END = /[,)\]]|&&|\|\||$/y;

/** Parses the expression in `[?…]`, and checks its types as it goes. */
export class FilterParser {
  #cursor: PathCursor;
  #readSegments: (cursor: PathCursor) => Segment[];

  constructor(cursor: PathCursor, readSegments: (cursor: PathCursor) => Segment[]) {
    this.#cursor = cursor;
    this.#readSegments = readSegments;
  }

  expression(): Expression {
    const conjunction = (): Expression => this.#joined("and", "&&", () => this.#term());
    return this.#cursor.nested(() => this.#joined("or", "||", conjunction));
  }

  #joined(kind: "or" | "and", sign: string, read: () => Expression): Expression {
    const terms = [read()];
    while (this.#cursor.takeSpaced(sign)) terms.push(read());
    return terms.length > 1 ? { kind, terms } : terms[0]!;
  }

  #term(): Expression {
    const cursor = this.#cursor;
    if (!cursor.takeSpaced("!")) return this.#test(true) ?? this.#comparison();
    const term = this.#test(false) ?? failExpecting(cursor, 'a query, match(), search() or "("');
    return { kind: "not", term };
  }

  /**
   * Reads a test in parentheses, a call of `match` or `search`, or a query, if one of these is
   * next. If `mayCompare` is set and an operator follows the query, reads the whole comparison.
   */
  #test(mayCompare: boolean): Expression | undefined {
    const cursor = this.#cursor;
    const { at } = cursor;
    if (cursor.take("(")) return this.#closeParenthesis(this.expression());
    const call = cursor.match(TEST_CALL);
    if (call) return this.#patternTest(call === "match(" ? "match" : "search");
    const segments = this.#query();
    if (!segments) return undefined;
    cursor.skipBlanks();
    if (!mayCompare || !cursor.peek(OPERATOR)) return { kind: "exists", segments };
    return this.#comparison(this.#valueOf(segments, at));
  }

  #patternTest(kind: "match" | "search"): Expression {
    const cursor = this.#cursor;
    cursor.countSearch();
    const subject = this.#operand();
    if (!cursor.takeSpaced(",")) failExpecting(cursor, `"," and a pattern for ${kind}()`);
    const { at } = cursor;
    const pattern = this.#closeParenthesis(this.#operand());
    const steps = pattern.kind === "string" && parsePattern(pattern.text);
    if (typeof steps === "string") cursor.fail(`the pattern of ${kind}() ${steps}`, at);
    cursor.skipBlanks();
    if (cursor.peek(OPERATOR)) cursor.fail(`${kind}() is a test by itself, and can't be compared`);
    return { kind, subject, pattern };
  }

  #comparison(left: Operand = this.#operand()): Expression {
    const cursor = this.#cursor;
    cursor.skipBlanks();
    const operator = cursor.match(OPERATOR) as Operator | undefined;
    if (operator) return { kind: "comparison", operator, left, right: this.#operand() };
    const hints = cursor.peek(TEST_END) === undefined ? AFTER_OPERAND : [];
    return failExpecting(cursor, "a comparison, as a value alone is no test", hints);
  }

  #operand(): Operand {
    const cursor = this.#cursor;
    cursor.skipBlanks();
    const { at } = cursor;
    const segments = this.#query();
    if (segments) return this.#valueOf(segments, at);
    const text = cursor.string();
    if (text !== undefined) return { kind: "string", text };
    const number = cursor.match(NUMBER_LIKE);
    if (number) {
      if (!NUMBER.test(number)) cursor.fail("write a number as in JSON, or a string in quotes", at);
      return { kind: "number", text: number };
    }
    const constant = cursor.match(CONSTANT);
    if (constant) return { kind: "constant", value: JSON.parse(constant) };
    const call = cursor.match(CALL) ?? failExpecting(cursor, 'a value or "@"', AT_OPERAND);
    return this.#closeParenthesis(cursor.nested(() => this.#call(call.slice(0, -1), at)));
  }

  #call(name: string, at: number): Operand {
    const cursor = this.#cursor;
    if (name === "length") return { kind: name, operand: this.#operand() };
    if (name === "count" || name === "value") {
      cursor.skipBlanks();
      const segments = this.#query() ?? failExpecting(cursor, `a query, as in ${name}(@.*)`);
      return { kind: name, segments };
    }
    if (/\s/.test(name)) cursor.fail('no blank may stand between a function and its "("', at);
    const problem = name === "match" || name === "search"
      ? `${name}() is a test by itself, and gives no value`
      : `there is no function ${name}(), only length, count, value, match and search`;
    return cursor.fail(problem, at);
  }

  #query(): Segment[] | undefined {
    const cursor = this.#cursor;
    if (cursor.take("$")) cursor.rootAt ??= cursor.at - 1;
    else if (!cursor.take("@")) return undefined;
    return this.#readSegments(cursor);
  }

  #valueOf(segments: Segment[], at: number): Operand {
    if (isSingular(segments)) return { kind: "value", segments };
    return this.#cursor.fail(
      "this query may give several values where one is needed; " +
        "test each with a filter, as in @.tags[?@ == 'a'], or use count() or value()",
      at,
    );
  }

  #closeParenthesis<T>(inside: T): T {
    this.#cursor.skipBlanks();
    return this.#cursor.take(")") ? inside : failExpecting(this.#cursor, '")"', AFTER_OPERAND);
  }
}
