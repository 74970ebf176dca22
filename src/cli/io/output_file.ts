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
  /** Lets go, and undoes all that can be undone of what was not committed. */
  close?(): void;
}

const { process } = globalThis;
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
/** Deno acts on a signal in another thread, so it may take a moment. */
const DEATH_MILLISECONDS = 1000;
const MAX_LINKS = 40;
const DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;

/** A bit for each signal that is ignored, as `nohup` has SIGHUP. Only Linux tells. */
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
      // An ignored signal needs a listener too: on Deno, one for any other would make it fatal.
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

/** A new file beside `path`, which takes its place in one step, and only once it is whole. */
class Replacement implements Destination {
  readonly fd: number;
  #path: string;
  #draft: string;
  #old: fs.Stats | undefined;
  #isOpen = true;
  #unlisten: () => void;

  constructor(path: string, old: fs.Stats | undefined) {
    this.#path = path;
    this.#old = old;
    const name = `.sluice-${Math.random().toString(36).slice(2)}.tmp`;
    this.#draft = join(fs.realpathSync.native(dirname(path)), name);
    this.#unlisten = onInterrupt(() => this.close());
    try {
      this.fd = fs.openSync(this.#draft, "wx", old ? 0o600 : 0o666);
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
    // Ctrl-C also ends the program that feeds this one, which looks like the end of the input.
    await nextTurn();
    this.#closeDraft();
    fs.renameSync(this.#draft, this.#path);
  }

  close(): void {
    try {
      this.#closeDraft();
    } finally {
      fs.rmSync(this.#draft, { force: true });
      this.#unlisten();
    }
  }

  #closeDraft(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    fs.closeSync(this.fd);
  }

  #inherit({ uid, gid, mode }: fs.Stats): void {
    const own = fs.fstatSync(this.fd);
    // Only root can give a file away, and only a member can give it to a group.
    if (own.uid !== uid) attempt(() => fs.fchownSync(this.fd, uid, own.gid));
    const hasGroup = own.gid === gid ||
      attempt(() => fs.fchownSync(this.fd, fs.fstatSync(this.fd).uid, gid));
    // Some file systems have no modes.
    attempt(() => fs.fchmodSync(this.fd, mode & (hasGroup ? 0o777 : 0o707)));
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

/** Opens `path`. Links are followed and stay, and a device or a pipe is written to as it is. */
export function openDestination(path: string, streams: Streams): Destination {
  for (let links = 0; links < MAX_LINKS; links++) {
    const standard = descriptorAt(path, streams);
    if (standard !== undefined) return { fd: standard };
    if (path.endsWith("/") || path.endsWith(sep)) throw systemError("EISDIR");
    const stats = statIfThere(path);
    if (stats?.isDirectory()) throw systemError("EISDIR");
    if (!stats || stats.isFile()) {
      // A rename would get past a file that is read-only. Deno's `access` only guesses.
      if (stats) fs.closeSync(fs.openSync(path, fs.constants.O_WRONLY));
      return new Replacement(path, stats);
    }
    if (!stats.isSymbolicLink() || DESCRIPTOR.test(path)) {
      const fd = fs.openSync(path, "a");
      return { fd, close: () => fs.closeSync(fd) };
    }
    const target = fs.readlinkSync(path);
    // `join` would cancel a ".." against a folder that may itself be a link.
    path = isAbsolute(target) ? target : dirname(path) + sep + target;
  }
  throw systemError("ELOOP");
}
