/** What `-o` writes to. */
import * as fs from "node:fs";
import { dirname, isAbsolute, join, sep } from "node:path";
import { nextTurn } from "../../bytes/next_turn.ts";
import { codeOf } from "../failures.ts";
import { pause, type Streams } from "./descriptors.ts";

/** An open place to write to. */
export interface Destination {
  readonly fd: number;
  /** Makes what was written final. */
  commit?(): Promise<void>;
  /** Closes it, and discards what was not committed where that is possible. */
  close?(): void;
}

const { process } = globalThis;
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
/** Deno acts on a signal in another thread, so it may take a moment. */
const DEATH_MILLISECONDS = 1000;
const MAX_LINKS = 40;
const SET_USER_ID = 0o4000;
/** The group's rights, and set-group-ID. */
const GROUP_BITS = 0o2070;
const DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;

/** A bit mask of the signals that this process ignores, such as SIGHUP under `nohup`. Linux only. */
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
      // Listen to ignored signals too: on Deno, listening to any signal makes the rest fatal.
      if (ignored & 1 << number - 1) return;
      cleanUp();
      try {
        // A shell leaves its loop only if the command died of the signal.
        process.kill(process.pid, signal);
        pause(DEATH_MILLISECONDS);
      } finally {
        process.exit(128 + number);
      }
    }
    process.on(signal, listener);
    return () => process.off(signal, listener);
  });
  return () => listeners.forEach((remove) => remove());
}

/** A temporary file beside `path`. `commit` renames it to `path`, so no half-written file is seen. */
class Replacement implements Destination {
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
    if (this.#old) this.#inherit(this.#old);
    await new Promise<void>((resolve, reject) => {
      fs.fsync(this.fd, (error) => error ? reject(error) : resolve());
    });
    // Ctrl-C also ends the program before this one in a pipeline, which looks like the end of the
    // input. Let the signal arrive before the rename.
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

  #inherit({ uid, gid, mode }: fs.Stats): void {
    const own = fs.fstatSync(this.fd);
    // Only root can give a file away, and only a member can give it to a group.
    const hasOwner = own.uid === uid || attempt(() => fs.fchownSync(this.fd, uid, own.gid));
    const hasGroup = own.gid === gid ||
      attempt(() => fs.fchownSync(this.fd, fs.fstatSync(this.fd).uid, gid));
    // Rights that were meant for the old owner or group must not pass to a new one.
    const dropped = (hasOwner ? 0 : SET_USER_ID) | (hasGroup ? 0 : GROUP_BITS);
    // Some file systems have no modes.
    attempt(() => fs.fchmodSync(this.fd, mode & 0o7777 & ~dropped));
  }
}

function attempt(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** The descriptor that `path` is a name for, if it is one. */
function descriptorAt(path: string, { stdout, stderr }: Streams): number | undefined {
  if (path === "/dev/stdout") return stdout;
  if (path === "/dev/stderr") return stderr;
  const digits = DESCRIPTOR.exec(path)?.[1];
  return digits === "1" ? stdout : digits === "2" ? stderr : undefined;
}

function statIfThere(path: string): fs.Stats | undefined {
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
    if (!statIfThere(path)?.isSymbolicLink()) return path;
    const target = fs.readlinkSync(path);
    // `join` would cancel a ".." against a folder that may itself be a link.
    path = isAbsolute(target) ? target : dirname(path) + sep + target;
  }
  throw systemError("ELOOP");
}

/** Opens a path that `followLinks` gave. A file is replaced; a device or a pipe is written to. */
export function openDestination(path: string, streams: Streams): Destination {
  const standard = descriptorAt(path, streams);
  if (standard !== undefined) return { fd: standard };
  const stats = statIfThere(path);
  if (stats?.isDirectory()) throw systemError("EISDIR");
  if (stats && !stats.isFile()) {
    const fd = fs.openSync(path, "a");
    return { fd, close: () => fs.closeSync(fd) };
  }
  // A rename would replace even a read-only file, so try to open it. Deno's `access` only guesses.
  if (stats) fs.closeSync(fs.openSync(path, fs.constants.O_WRONLY));
  return new Replacement(path, stats);
}
