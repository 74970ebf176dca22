import type { Sink } from "./adapter.ts";

/**
 * A sink for a file that Sluice opens itself, on the first write or on `close`. An abort before
 * then leaves an existing file untouched. The file is closed even with `preventClose`, since the
 * user has no handle with which to close it.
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
