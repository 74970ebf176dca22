import type { Arguments } from "../arguments.ts";
import type { CommandOutput } from "../io/output.ts";
import type { PreparedCommand } from "../job.ts";
import { ShapeTree } from "../shape/shape_tree.ts";
import { Survey } from "../shape/survey.ts";
import { alignedLines, tabbedLines } from "../shape/table.ts";
import { scanInput } from "./scan_input.ts";

const DEFAULT_MAX_KEYS = 256;
const BLOCK_LENGTH = 65536;

async function printTable(tree: ShapeTree, output: CommandOutput): Promise<void> {
  let block = "";
  for (const line of (output.isTerminal ? alignedLines : tabbedLines)(tree.root)) {
    if ((block += `${line}\n`).length < BLOCK_LENGTH) continue;
    await output.print(block);
    block = "";
  }
  await output.print(block);
}

/** `sluice shape`: prints each path of one input, with its types, count and bytes. */
export function prepare(args: Arguments): PreparedCommand {
  const files = args.files();
  const tree = new ShapeTree(args.number("max-keys", 0) ?? DEFAULT_MAX_KEYS);
  return {
    files,
    content: { kind: "text" },
    run: (job) =>
      job.read(files[0]!, async (input) => {
        const survey = new Survey(tree);
        try {
          await scanInput(input, (cursor) => survey.takeTokens(cursor));
        } finally {
          // Print the table even after an error. The shape so far helps to explain a broken file.
          survey.finish();
          await printTable(tree, job.output);
        }
      }),
  };
}
