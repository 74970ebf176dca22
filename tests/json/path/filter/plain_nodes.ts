/** `Nodes` over JSON text, with duplicate keys and digits kept, and filters run on them. */
import { compileFilter } from "../../../../src/json/path/filter/compile_filter.ts";
import { parsePath } from "../../../../src/json/path/syntax/parse_path.ts";
import { NO_NODE } from "../../../../src/json/scan/nodes.ts";
import * as codes from "../../../../src/kernels/codes.ts";

const { BEGIN_ARRAY, BEGIN_OBJECT, FALSE, NULL, NUMBER, STRING, TRUE } = codes;
const KINDS = { "{": BEGIN_OBJECT, "[": BEGIN_ARRAY, '"': STRING, t: TRUE, f: FALSE, n: NULL };

/** The root is node 0. A call on the wrong kind of node throws. `built` lists the values read. */
export function plainNodes(json: string) {
  const all = [];
  const open = [];
  let key;
  for (const [token, text, colon] of json.matchAll(/("(?:\\.|[^"\\])*")(\s*:)?|[-+.\w]+|[^\s,]/g)) {
    if (colon) key = JSON.parse(text);
    else if (token === "]" || token === "}") open.pop();
    else {
      const kind = KINDS[token[0]] ?? NUMBER;
      const node = {
        kind,
        key,
        text: text ? JSON.parse(text) : token,
        children: [],
        next: NO_NODE,
      };
      const siblings = open.at(-1)?.children ?? [];
      if (siblings.length > 0) all[siblings.at(-1)].next = all.length;
      siblings.push(all.length);
      all.push(node);
      if (kind === BEGIN_OBJECT || kind === BEGIN_ARRAY) open.push(node);
    }
  }
  const at = (node, ...kinds) => {
    if (++nodes.calls > nodes.maxCalls) throw new Error("The filter does too much work");
    if (kinds.length > 0 && !kinds.includes(all[node].kind)) throw new Error("Wrong kind of node");
    return all[node];
  };
  const build = (node, ...kinds) => {
    nodes.built.push(at(node, ...kinds).text);
    return all[node].text;
  };
  const nodes = {
    calls: 0,
    maxCalls: Infinity,
    built: [],
    kindOf: (node) => at(node).kind,
    firstChild: (node) => at(node, BEGIN_OBJECT, BEGIN_ARRAY).children[0] ?? NO_NODE,
    nextSibling: (node) => at(node).next,
    keyOf: (node) => at(node).key,
    member: (node, name) =>
      at(node, BEGIN_OBJECT).children.findLast((child) => all[child].key === name.text) ?? NO_NODE,
    textOf: (node) => build(node, STRING, NUMBER),
    textEquals: (node, name) => at(node, STRING).text === name.text,
    numberOf: (node) => Number(build(node, NUMBER)),
  };
  return nodes;
}

export const filterOf = (test: string) =>
  compileFilter(parsePath(`$[?${test}]`)[0].selectors[0].test);

/** Whether the filter `[?test]` keeps the candidate that `json` spells. */
export const keeps = (test: string, json: string) => filterOf(test)(plainNodes(json), 0);
