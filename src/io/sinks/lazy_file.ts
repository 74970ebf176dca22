import type { Sink } from "./adapter.ts";

/**
 * A file that Sluice opens itself, on the first write or on `close`. An earlier abort leaves the
 * old file as it is. The file is closed even with `preventClose`, since the user has no handle.
 */
export function lazyFileSink(open: () => Promise<Sink>): Sink {
  let opening: Promise<Sink> | undefined;
  const close = async (): Promise<unknown> => (await (opening ??= open())).close();
  return {
    write: async (chunk) => (await (opening ??= open())).write(chunk),
    close,
    finish: close,
    abort: async (reason) => (await opening)?.abort(reason),
  };
}
