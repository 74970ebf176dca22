import { isBunSocket } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";

interface BunSocket {
  /** Returns how many bytes the system took, or -1 if the socket has closed. */
  write(chunk: Uint8Array): number;
  end(): unknown;
  terminate(): unknown;
}

const MAX_WAIT_MILLISECONDS = 20;

/**
 * A socket of `Bun.connect` or `Bun.listen`. Its `write` has no buffer, and may take only part of a
 * chunk. Only the user's own `drain` handler learns when there is room again, so this sink polls.
 */
export const bunSocketSink: SinkAdapter<BunSocket> = {
  matches: isBunSocket,
  open: (socket) => ({
    async write(chunk) {
      for (let at = 0, wait = 0;;) {
        const count = socket.write(chunk.subarray(at));
        if (count < 0) {
          throw Object.assign(new Error("Cannot write: the socket has closed"), { code: "EPIPE" });
        }
        if ((at += count) === chunk.length) return;
        wait = count > 0 ? 1 : Math.min(wait * 2 + 1, MAX_WAIT_MILLISECONDS);
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    },
    close: () => socket.end(),
    abort: () => socket.terminate(),
  }),
};
