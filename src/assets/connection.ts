import { describe } from "../bytes/arguments.ts";
import { PipeWriter } from "../pipe/pipe_writer.ts";
import { checkSource } from "../io/source.ts";
import type { Connection } from "./types.ts";

/** Checks both directions of `connection`, and opens the one that is written to. */
export function openWritable(connection: Connection): PipeWriter {
  // A Node stream has both names too, as booleans.
  if (typeof connection?.writable !== "object") {
    throw new TypeError(
      `A connection must be { readable, writable }, got ${describe(connection)}: ` +
        "pass a Node socket as { readable: socket, writable: socket }",
    );
  }
  checkSource(connection.readable);
  return PipeWriter.to(connection.writable);
}
