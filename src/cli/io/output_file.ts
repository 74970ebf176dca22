/** Opens the `-o` file. A regular file is replaced only once the command has succeeded. */
import * as fs from "node:fs";
import { dirname, isAbsolute, join, sep } from "node:path";
import { promisify } from "node:util";
import { nextTurn } from "../../bytes/next_turn.ts";
import { codeOf } from "../failures.ts";
import { sleepSync, type Streams } from "./descriptors.ts";

/** An open file, device or pipe that receives the output. */
export interface OutputFile {
  readonly fd: number;
  /** Makes what was written final. */
  commit?(): Promise<void>;
  /** Closes the descriptor. A replacement file that was not committed is deleted. */
  close?(): void;
}

const { process } = globalThis;
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
/**
 * How long to wait for the process to die after it sends itself a signal. The signal may not act at
 * once, because Deno handles signals in another thread.
 */
const KILL_WAIT_MILLISECONDS = 1000;
const MAX_LINKS = 40;
const SET_USER_ID = 0o4000;
/** The group's permission bits, and set-group-ID. */
const GROUP_BITS = 0o2070;
const DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;

/**
 * A bit mask of the signals that this process ignores, such as SIGHUP under `nohup`. It is always 0
 * outside Linux.
 */
function ignoredSignals(): number {
  try {
    return parseInt(
      fs.readFileSync("/proc/self/status", "utf8").match(/^SigIgn:.*(.{4})$/m)![1]!,
      16,
    );
  } catch {
    return 0;
  }
}

/** Calls `cleanUp` if a signal ends the process, and returns the function that stops listening. */
function onInterrupt(cleanUp: () => void): () => void {
  const ignored = ignoredSignals();
  const listeners = Object.entries(SIGNALS).map(([signal, number]) => {
    function listener(): void {
      // Do nothing for an ignored signal. It still needs this listener: once a Deno program listens
      // to any signal, a signal with no listener kills the program even if it was being ignored.
      if (ignored & 1 << number - 1) return;
      cleanUp();
      try {
        // Send the signal again so that it kills the process. A shell breaks out of a loop only if
        // the command was killed by the signal, and not if it exited.
        process.kill(process.pid, signal);
        sleepSync(KILL_WAIT_MILLISECONDS);
      } finally {
        process.exit(128 + number);
      }
    }
    process.on(signal, listener);
    return () => process.off(signal, listener);
  });
  return () => listeners.forEach((remove) => remove());
}

/** A temporary file that `commit` renames to `path`, so that `path` is never half written. */
class ReplacementFile implements OutputFile {
  readonly fd: number;
  #path: string;
  #temporary: string;
  #old: fs.Stats | undefined;
  #isOpen = true;
  #unlisten: () => void;

  constructor(path: string, old: fs.Stats | undefined) {
    this.#path = path;
    this.#old = old;
    const name = `.sluice-${Math.random().toString(36).slice(2)}.tmp`;
    this.#temporary = join(fs.realpathSync.native(dirname(path)), name);
    this.#unlisten = onInterrupt(() => this.close());
    try {
      this.fd = fs.openSync(this.#temporary, "wx", old ? 0o600 : 0o666);
    } catch (error) {
      this.#unlisten();
      throw error;
    }
  }

  async commit(): Promise<void> {
    if (this.#old) this.#copyPermissions(this.#old);
    await promisify(fs.fsync)(this.fd);
    // Let a pending signal be handled before the rename. Ctrl-C also kills the program that feeds
    // this one in a pipeline, so what looked like the end of the input may be a truncation.
    await nextTurn();
    this.#closeFile();
    fs.renameSync(this.#temporary, this.#path);
  }

  close(): void {
    try {
      this.#closeFile();
    } finally {
      fs.rmSync(this.#temporary, { force: true });
      this.#unlisten();
    }
  }

  #closeFile(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    fs.closeSync(this.fd);
  }

  #copyPermissions({ uid, gid, mode }: fs.Stats): void {
    const own = fs.fstatSync(this.fd);
    // Both `fchownSync` calls may fail: only root can change a file's owner, and other users can
    // set only a group that they belong to.
    const hasOwner = own.uid === uid || attempt(() => fs.fchownSync(this.fd, uid, own.gid));
    const hasGroup = own.gid === gid ||
      attempt(() => fs.fchownSync(this.fd, fs.fstatSync(this.fd).uid, gid));
    // Permissions that were meant for the old owner or group must not pass to a different one.
    const dropped = (hasOwner ? 0 : SET_USER_ID) | (hasGroup ? 0 : GROUP_BITS);
    // This may fail, since some file systems have no permission bits.
    attempt(() => fs.fchmodSync(this.fd, mode & 0o7777 & ~dropped));
  }
}

/** Runs `action`, and returns whether it succeeded. */
function attempt(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** The descriptor of standard output or standard error, if `path` is a name for either. */
function descriptorAt(path: string, { stdout, stderr }: Streams): number | undefined {
  if (path === "/dev/stdout") return stdout;
  if (path === "/dev/stderr") return stderr;
  const digits = DESCRIPTOR.exec(path)?.[1];
  return digits === "1" ? stdout : digits === "2" ? stderr : undefined;
}

function lstatIfExists(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
  }
}

function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Follows symbolic links from `path`, and returns the name that would be written to. */
export function followLinks(path: string, streams: Streams): string {
  for (let links = 0; links < MAX_LINKS; links++) {
    if (descriptorAt(path, streams) !== undefined || DESCRIPTOR.test(path)) return path;
    if (path.endsWith("/") || path.endsWith(sep)) throw systemError("EISDIR");
    if (!lstatIfExists(path)?.isSymbolicLink()) return path;
    const target = fs.readlinkSync(path);
    // Don't use `join`: it simplifies "a/..", which is wrong if "a" is a symbolic link.
    path = isAbsolute(target) ? target : dirname(path) + sep + target;
  }
  throw systemError("ELOOP");
}

/**
 * Opens a path that `followLinks` returned. A regular file is written to a temporary file, which
 * replaces it on `commit`. A device or pipe is written to directly.
 */
export function openOutputFile(path: string, streams: Streams): OutputFile {
  const standard = descriptorAt(path, streams);
  if (standard !== undefined) return { fd: standard };
  const stats = lstatIfExists(path);
  if (stats?.isDirectory()) throw systemError("EISDIR");
  if (stats && !stats.isFile()) {
    const fd = fs.openSync(path, "a");
    return { fd, close: () => fs.closeSync(fd) };
  }
  // Check for write permission by opening the file, since a rename would replace even a read-only
  // file. `fs.access` is not reliable on Deno.
  if (stats) fs.closeSync(fs.openSync(path, fs.constants.O_WRONLY));
  return new ReplacementFile(path, stats);
}
