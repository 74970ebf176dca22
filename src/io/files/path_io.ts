/** Reading and writing the file at a path. Sluice opens it on first use, and always closes it. */
import { ignore } from "../../bytes/settle.ts";
import type { Cursor } from "../cursor.ts";
import { type Sink, writeAll } from "../sinks/adapter.ts";
import { fileCursor } from "../sources/file_cursor.ts";
import { type FileFacts, type OpenFile, openFile, type Path, statFile } from "./open_file.ts";

/** The files that are being read, so that none is emptied under its reader. */
const beingRead = /* @__PURE__ */ new Set<FileFacts>();

/** What is known of the file at `path`, if it can be looked at. Opening it reports why not. */
export function tryStat(path: Path): FileFacts | undefined {
  try {
    return statFile(path);
  } catch {
    return undefined;
  }
}

/** The number of bytes that reading `path` will give, if that is sure. */
export async function sizeOfFile(path: Path): Promise<number | undefined> {
  const { size } = statFile(path);
  if (size !== 0) return size;
  // Files in /proc have content, and report a size of 0.
  const file = await openFile(path, "r");
  try {
    return await file.read(new Uint8Array(1)) === 0 ? 0 : undefined;
  } finally {
    await file.close();
  }
}

/** Reads the file at `path` from its start. */
export function readPath(path: Path): Cursor {
  let facts: FileFacts | undefined;
  let opening: Promise<OpenFile> | undefined;
  let closing: Promise<unknown> | undefined;
  const open = (): Promise<OpenFile> => {
    if ((facts = tryStat(path))) beingRead.add(facts);
    return openFile(path, "r");
  };
  const close = (): Promise<unknown> | undefined => {
    if (facts) beingRead.delete(facts);
    return closing ??= opening?.then((file) => file.close());
  };
  return fileCursor({
    read: async (buffer) => await (await (opening ??= open())).read(buffer),
    close,
    release: close,
  });
}

async function openToReplace(path: Path): Promise<OpenFile> {
  const identity = beingRead.size > 0 && tryStat(path)?.identity;
  if (identity && [...beingRead].some((file) => file.identity === identity)) {
    throw new TypeError(
      `Cannot replace ${JSON.stringify(path)} while it is being read: ` +
        "write to another file, and rename that afterwards",
    );
  }
  return await openFile(path, "w");
}

/** Replaces the file at `path`. An abort before the first write leaves the old file as it is. */
export function writePath(path: Path): Sink {
  let opening: Promise<OpenFile> | undefined;
  let closing: Promise<unknown> | undefined;
  const open = (): Promise<OpenFile> => opening ??= openToReplace(path);
  const close = (): Promise<unknown> => closing ??= open().then((file) => file.close());
  return {
    async write(chunk) {
      await writeAll(chunk, (await open()).write);
    },
    close,
    finish: close,
    abort: () => opening && close(),
    // After a failure under `preventClose` there is no abort, but the descriptor is Sluice's own.
    watch: () => () => void (opening && close().catch(ignore)),
  };
}
