import { Feed } from "../../json/read/input/feed.ts";
import type { TokenCursor } from "../../json/scan/token_cursor.ts";
import type { Reading } from "../job.ts";

/** Reads an input to its end, and has `takeTokens` take all that each stretch of it brings. */
export async function scanInput(
  { source, options, onError }: Reading,
  takeTokens: (cursor: TokenCursor) => void,
): Promise<void> {
  const feed = new Feed(source, options, { onBadRecord: onError });
  while (!feed.cursor.isFinished) {
    if (feed.advance()) takeTokens(feed.cursor);
    else await feed.pending;
  }
}
