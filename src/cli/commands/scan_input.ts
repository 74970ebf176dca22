import { InputDriver } from "../../json/read/input/input_driver.ts";
import type { TokenCursor } from "../../json/scan/token_cursor.ts";
import type { JsonInput } from "../job.ts";

/** Scans an input to its end. Each call of `takeTokens` must consume all the new tokens. */
export async function scanInput(
  { source, options, onError }: JsonInput,
  takeTokens: (cursor: TokenCursor) => void,
): Promise<void> {
  const driver = new InputDriver(source, options, { onBadRecord: onError });
  while (!driver.cursor.isFinished) {
    if (driver.advance()) takeTokens(driver.cursor);
    else await driver.pending;
  }
}
