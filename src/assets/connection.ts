import { describe } from "../bytes/arguments.ts";
import { checkSource, isOneShot } from "../io/source.ts";
import { PipeWriter } from "../pipe/pipe_writer.ts";
import type { Connection } from "./types.ts";

/** The inputs that a client or a server is reading. Tracked because Node streams have no lock. */
const inputsInUse = /* @__PURE__ */ new WeakSet<object>();

/**
 * Checks `connection`, and opens a writer to its `writable`. No other client or
 * server can use the connection until `release` is called.
 */
export function claimConnection(connection: Connection): { output: PipeWriter; release(): void } {
  // A Node stream has `readable` and `writable` too, but they are booleans.
  if (typeof connection?.writable !== "object") {
    throw new TypeError(
      `A connection must be { readable, writable }, got ${describe(connection)}: ` +
        "pass a Node socket as { readable: socket, writable: socket }",
    );
  }
  const { readable } = connection;
  checkSource(readable);
  const input = isOneShot(readable) ? readable : {};
  if (inputsInUse.has(input)) {
    throw new TypeError(
      "This end of the connection already has a client or a server, and each would read the " +
        "other's messages: use two connections to send requests both ways",
    );
  }
  const output = PipeWriter.to(connection.writable);
  inputsInUse.add(input);
  return { output, release: () => void inputsInUse.delete(input) };
}
