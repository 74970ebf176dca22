import { afterMicrotasks } from "../../bytes/next_turn.ts";
import { CLOSED } from "./tokens/grammar.ts";
import type { WriterLifecycle } from "./writer_lifecycle.ts";

/**
 * Has whole records flushed as soon as the program goes idle, so that a log or a live feed needs no
 * call of `flush`. Records that are written back to back still go out together.
 */
export function flushRecordsWhenIdle(life: WriterLifecycle): void {
  const { tokens } = life;
  const { output } = tokens;
  let lastRecordEnd = 0;
  let isScheduled = false;

  async function flushSoon(): Promise<void> {
    isScheduled = true;
    await afterMicrotasks();
    isScheduled = false;
    if (tokens.state < CLOSED && output.hasUnflushed) await output.flushUpTo(lastRecordEnd);
  }

  output.onRecordEnd = () => {
    lastRecordEnd = output.length;
    if (!isScheduled) flushSoon().catch((error) => life.abort(error));
  };
}
