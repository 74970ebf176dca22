import { afterMicrotasks } from "../../bytes/next_turn.ts";
import { CLOSED } from "./tokens/grammar.ts";
import type { WriterLifecycle } from "./writer_lifecycle.ts";

/**
 * Flushes whole records as soon as the program goes idle, so that a log or a live feed needs no
 * call of `flush`. Records that are written back to back still go out together.
 */
export function flushRecordsWhenIdle(lifecycle: WriterLifecycle): void {
  const { tokens } = lifecycle;
  const { output } = tokens;
  let isScheduled = false;

  async function flushSoon(): Promise<void> {
    isScheduled = true;
    await afterMicrotasks();
    isScheduled = false;
    if (tokens.state < CLOSED && output.hasUnflushed) await output.flushRecords();
  }

  output.onRecordEnd = () => {
    output.lastRecordEnd = output.length;
    if (!isScheduled) flushSoon().catch((error) => lifecycle.abort(error));
  };
}
