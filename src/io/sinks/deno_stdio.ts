import { ignore } from "../../bytes/settle.ts";
import { hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { writerSink } from "./web_stream.ts";

interface DenoStdio {
  readonly writable: WritableStream;
}

/** `Deno.stdout` and `Deno.stderr`. An abort would close them for the whole program, so it is left out. */
export const denoStdioSink: SinkAdapter<DenoStdio> = {
  matches: (value) =>
    hasMethods(value, "isTerminal", "writeSync") && !("readable" in value) && "writable" in value,
  open: (stdio) => ({ ...writerSink(stdio.writable.getWriter()), abort: ignore }),
};
