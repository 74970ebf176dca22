/** Answering a `get` with the user's search. */
import { onAbort } from "../../bytes/settle.ts";
import type { FrameWriter } from "../../frames/frame_writer.ts";
import { Checklist } from "../checklist.ts";
import { AssetStreamWriter } from "../codec/stream_writer.ts";
import { errorBody } from "../message_builder.ts";
import type { FindAssets } from "../types.ts";
import { CANCELLED_REPLY, SEARCH_FAILED_REPLY } from "./reply.ts";
import type { WantRequest } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";
import { unlessCancelled } from "./unless_cancelled.ts";

/**
 * Runs `find`, and writes the assets that it finds to `frames`. If `cancelSignal` aborts, the
 * answer ends without waiting for the search. The caller must abort that signal if `frames` fails.
 */
export async function writeSearchAnswer(
  settings: ServerSettings,
  find: FindAssets,
  { wanted, context }: WantRequest,
  frames: FrameWriter,
  cancelSignal: AbortSignal,
): Promise<void> {
  const writer = new AssetStreamWriter(settings.catalog, frames, new Checklist(wanted));
  const controller = new AbortController();
  const findContext = { ...context, signal: controller.signal };
  let isSearching = true;

  async function search(): Promise<void> {
    if (wanted.size > 0) await find(wanted, (asset) => writer.write(asset), findContext);
    isSearching = false;
  }
  function stop(reason: unknown): void {
    writer.stop(reason);
    if (isSearching) controller.abort(reason);
  }

  onAbort(cancelSignal, stop);
  try {
    await unlessCancelled(cancelSignal, search);
  } catch (error) {
    stop(error);
    if (!cancelSignal.aborted) {
      settings.report(error, findContext);
      return await frames.write(errorBody(SEARCH_FAILED_REPLY));
    }
  }
  const hasEnded = await writer.end();
  if (!hasEnded) await frames.write(errorBody(CANCELLED_REPLY));
}
