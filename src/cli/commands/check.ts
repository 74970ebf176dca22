import type { RecordListener } from "../../json/read/input/record_skipper.ts";
import type { TokenCursor } from "../../json/scan/token_cursor.ts";
import type { Arguments } from "../arguments.ts";
import { describeFault } from "../describe_fault.ts";
import { InputFault } from "../failures.ts";
import type { Job, PreparedCommand } from "../job.ts";
import { printable } from "../printable.ts";
import { hasRecords } from "../reading_options.ts";
import { scanInput } from "./scan_input.ts";

function skipTokens(cursor: TokenCursor): void {
  while (cursor.skipToDepth(0));
}

async function checkFile(job: Job, file: string): Promise<void> {
  function report(fault: string): void {
    job.hasFailed = true;
    // No need to await: `print` is asynchronous only for a compressed `-o` file, and `check` has no
    // `-o` flag.
    job.output.print(`${printable(fault)}\n`);
  }

  try {
    await job.read(file, (input) => {
      const onError: RecordListener | undefined = hasRecords(input.options)
        ? (error, { line }) => report(describeFault(input.name, error, line))
        : undefined;
      return scanInput({ ...input, onError }, skipTokens);
    });
  } catch (error) {
    if (!(error instanceof InputFault)) throw error;
    report(error.message);
  }
}

/** `sluice check`: prints each input's first error, or an error for each bad record. */
export function prepare(args: Arguments): PreparedCommand {
  const files = args.files();
  return {
    files,
    content: { kind: "text" },
    async run(job) {
      for (const file of files) await checkFile(job, file);
    },
  };
}
