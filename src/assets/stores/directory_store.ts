import { checkBytes, describe } from "../../bytes/arguments.ts";
import { ignore } from "../../bytes/settle.ts";
import type { Checksum } from "../types.ts";
import { checkCall, checkSize, type ListableStore, storedName } from "./asset_store.ts";
import { CallLimiter } from "./call_limiter.ts";
import { listFolder, readFile, removeFile, replaceFile, statFile } from "./store_files.ts";

const MAX_OPEN_FILES = 16;
/** A temporary file that is older than this was left by a writer that died. */
const ABANDONED_AFTER_MILLISECONDS = 24 * 60 * 60 * 1000;

const FOLDER_NAME = /^[0-9a-f]{2}$/;
const ASSET_NAME = /^[0-9a-f]{62}$/;
const TEMPORARY_NAME = /^[0-9a-f]{16}-\d+\.tmp$/;

/**
 * Makes a store that keeps each asset in its own file below `path`. The file's name is the SHA-256
 * of its content, in the form `ab/cdef…`. The directory is made at the first `put`. An asset
 * appears whole or not at all, and several processes may share the directory.
 *
 * @example
 * ```ts
 * import { directoryStore } from "@sluice/sluice";
 *
 * const store = directoryStore("assets");
 * for await (const checksum of store.keys()) console.log(checksum);
 * ```
 */
export function directoryStore(path: string | URL): ListableStore {
  const root = toPath(path);
  const limiter = new CallLimiter(MAX_OPEN_FILES);
  const fileOf = (checksum: Checksum): string => `${root}/${storedName(checksum)}`;
  const list = async (folder: string, pattern: RegExp): Promise<string[]> =>
    (await limiter.run(undefined, () => listFolder(folder))).filter((name) => pattern.test(name));
  let writerId: string | undefined;
  let putCount = 0;

  // An empty file counts as missing: no asset is empty, but a power cut may leave such a file.
  return {
    async has(checksum, options) {
      checkCall(checksum, options);
      const stats = await limiter.run(options?.signal, () => statFile(fileOf(checksum)));
      return stats !== undefined && stats.size > 0;
    },
    async get(checksum, options) {
      checkCall(checksum, options);
      const bytes = await limiter.run(
        options?.signal,
        () => readFile(fileOf(checksum), (size) => checkSize(checksum, size, options)),
      );
      return bytes?.length ? bytes : undefined;
    },
    async put(checksum, bytes, options) {
      checkCall(checksum, options);
      checkBytes("bytes", bytes);
      await limiter.run(options?.signal, async () => {
        const isFirst = writerId === undefined;
        writerId ??= randomId();
        const temporary = `${root}/tmp/${writerId}-${putCount++}.tmp`;
        // A failed clean-up must not fail the put: the files may belong to another user.
        if (isFirst) await removeAbandoned(`${root}/tmp`).catch(ignore);
        await replaceFile(fileOf(checksum), temporary, bytes);
      });
    },
    async delete(checksum) {
      checkCall(checksum, undefined);
      return await limiter.run(undefined, () => removeFile(fileOf(checksum)));
    },
    async *keys() {
      for (const folder of await list(root, FOLDER_NAME)) {
        for (const name of await list(`${root}/${folder}`, ASSET_NAME)) yield folder + name;
      }
    },
  };
}

function toPath(path: string | URL): string {
  if (typeof path === "string" && path !== "" && !/^(file|https?):\/\//.test(path)) return path;
  const url = path instanceof URL || /^file:/.test(path) ? new URL(path) : undefined;
  if (url?.protocol !== "file:") {
    throw new TypeError(`directoryStore needs a path or a file: URL, got ${describe(path)}`);
  }
  // For Windows: a URL with a host names a network share, and "/C:/dir" must become "C:/dir".
  const local = decodeURIComponent(url.pathname);
  return url.host ? `//${url.host}${local}` : local.replace(/^\/(?=[a-z]:\/)/i, "");
}

function randomId(): string {
  const words = crypto.getRandomValues(new Uint32Array(2));
  return Array.from(words, (word) => word.toString(16).padStart(8, "0")).join("");
}

async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await listFolder(folder)) {
    const stats = TEMPORARY_NAME.test(name) ? await statFile(`${folder}/${name}`) : undefined;
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MILLISECONDS) {
      await removeFile(`${folder}/${name}`);
    }
  }
}
