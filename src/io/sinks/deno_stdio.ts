import { denoOutputs } from "../../bytes/runtime.ts";
import { ignore } from "../../bytes/settle.ts";
import type { SinkAdapter } from "./adapter.ts";
import { writerSink } from "./web_stream.ts";

/**
 * The `writable` of `Deno.stdout` or `Deno.stderr`. An abort would close it for the whole program,
 * `console` included, so aborting does nothing.
 */
export const denoStdioSink: SinkAdapter<WritableStream> = {
  matches: (value) => denoOutputs().includes(value),
  open: (stream) => ({ ...writerSink(stream.getWriter()), abort: ignore }),
};
