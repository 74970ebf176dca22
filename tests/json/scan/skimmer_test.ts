import { assert, assertEquals } from "@std/assert";
import { parseItems } from "../../../mod.ts";
import type { Kernels } from "../../../src/kernels/kernels.ts";
import { encode, split } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { onPath, portable, simd } from "../../support/paths.ts";

const RECORDS = Array.from({ length: 20_000 }, (_, id) => ({ id, text: 'é\\",]', list: [[id]] }));
const TEXTS = RECORDS.map((record) => JSON.stringify(record));

/** Reads `text`, and measures the bytes that each kernel was given, as a share of the input. */
async function read(text: string, path: string, options = {}) {
  const bytes = encode(text);
  let scanned = 0, skimmed = 0;
  const counting: Kernels = {
    ...simd,
    scan(state, bytes, end) {
      scanned += end - state.stop;
      simd.scan(state, bytes, end);
    },
    skim(state, bytes, range) {
      skimmed += range.end - range.start;
      return simd.skim!(state, bytes, range);
    },
  };
  const run = () => outcome(parseItems(split(bytes, 65536), path, options));
  const result = await onPath(counting, run);
  assertEquals(result, await onPath(portable, run));
  return { ...result, scanned: scanned / bytes.length, skimmed: skimmed / bytes.length };
}

Deno.test("most of a long array, or of a file of lines, is built without the scan", async () => {
  for (
    const [text, path, options] of [
      [`[${TEXTS}]`, "$[*]", {}],
      [JSON.stringify({ rows: RECORDS }, null, 2), "$.rows[*]", {}],
      [TEXTS.join("\r\n"), "$", { multipleValues: "lines", onError() {} }],
      [TEXTS.join("\n"), "$", { multipleValues: true }],
    ] as const
  ) {
    const { values, scanned } = await read(text, path, options);
    assertEquals(values, RECORDS);
    assert(scanned < 0.15, `${scanned} of the input was scanned`);
  }
});

Deno.test("an error after skimmed items has their count in its pointer, and its line", async () => {
  const { values, error } = await read(`[${TEXTS.join(",\n")}, ?]`, "$[*]");
  assertEquals(
    [values.length, error.pointer, error.line, error.column],
    [20_000, "/20000", 20_000, TEXTS.at(-1)!.length + 3],
  );
});

Deno.test("what JSON.parse would accept among skimmed values is still refused", async () => {
  const limits = { maxDepth: 40, maxNumberLength: 300, maxValueSize: 20_000 };
  const overLimits = ["[".repeat(41) + "]".repeat(41), "1".repeat(301), `"${"a".repeat(20_000)}"`];
  for (const bad of [...overLimits, "1,2", "[1,\n2]"]) {
    const lines = TEXTS.slice(0, 4000).with(2000, bad).join("\n");
    const { values, error } = await read(lines, "$", { ...limits, multipleValues: "lines" });
    assertEquals(
      [values.length, error.name],
      [2000, overLimits.includes(bad) ? "LimitError" : "JsonSyntaxError"],
    );
  }
});

Deno.test("input that can't be skimmed is tried less and less often", async () => {
  const short = await read(JSON.stringify(RECORDS.map(() => Array(40).fill(1))), "$[*][*]");
  const loose = await read(`[${TEXTS.join(", /* , */ ")}]`, "$[*]", { comments: "skip" });
  for (const { skimmed } of [short, loose]) assert(skimmed < 1, `skimmed ${skimmed} times over`);
});
