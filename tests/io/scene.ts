/** The real things that sources and sinks are tried on, each cleared away after its test. */
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { runtime, turn } from "../support/probes.ts";

export const isLinux = process.platform === "linux";
export const ignore = () => {};

/** Turns the event loop until `condition` holds. The clock only ends a test that has failed. */
export async function until(condition: () => unknown, what: string) {
  for (const deadline = Date.now() + 20_000; !condition(); await turn()) {
    assert(Date.now() < deadline, `Expected ${what}`);
  }
}

/** Turns the event loop until `count` stands still, which it must do below `limit`. */
export async function standstill(count: () => number, limit: number) {
  for (let last = -1, quiet = 0; quiet < 1000; await turn()) {
    quiet = count() === last ? quiet + 1 : 0;
    last = count();
    assert(last < limit, "Nothing holds the producer back");
  }
}

/** Gathers what a Node stream gives. */
export function gather(stream) {
  const chunks = [];
  const far = { isEnded: false, bytes: () => new Uint8Array(Buffer.concat(chunks)) };
  stream.on("data", (chunk) => chunks.push(chunk)).on("end", () => far.isEnded = true);
  stream.on("error", ignore);
  return far;
}

export class Scene {
  #cleanUps: (() => unknown)[] = [];
  #folder?: string;
  #names = 0;

  defer(cleanUp: () => unknown) {
    this.#cleanUps.push(cleanUp);
  }

  path() {
    this.#folder ??= mkdtempSync(join(tmpdir(), "sluice-io-"));
    return join(this.#folder, String(this.#names++));
  }

  fifo() {
    const path = this.path();
    execFileSync("mkfifo", [path]);
    return path;
  }

  shell(script: string, ...args: string[]) {
    const child = spawn("sh", ["-c", script, ...args], { stdio: ["pipe", "pipe", "ignore"] });
    this.defer(() => child.kill("SIGKILL"));
    return child;
  }

  /** Starts a Node server, and gives its port. */
  async listen(server) {
    const sockets = new Set();
    server.on("connection", (socket) => sockets.add(socket)).listen(0, "127.0.0.1");
    await once(server, "listening");
    this.defer(() => {
      for (const socket of sockets) socket.destroy();
      server.closeAllConnections?.();
      server.close();
    });
    return server.address().port;
  }

  /** A connection that `dial` makes, and the Node socket at its far end. */
  async connection(dial = (port) => connect(port, "127.0.0.1")) {
    const server = createServer();
    const accepted = once(server, "connection");
    const near = await dial(await this.listen(server));
    const [far] = await accepted;
    this.defer(() => near.destroy ? near.destroy() : near.close());
    return { near, far: far.on("error", ignore) };
  }

  /** A server behind `middleware`, and its first request and response. */
  async exchange(middleware = (handle) => handle) {
    let handle;
    const handled = new Promise((resolve) => handle = (req, res) => resolve({ req, res }));
    return { port: await this.listen(createHttpServer(middleware(handle))), handled };
  }

  /** The descriptors of this process that lead into the scene's folder. */
  openFiles() {
    if (!this.#folder || !existsSync("/proc/self/fd")) return [];
    return readdirSync("/proc/self/fd").flatMap((fd) => {
      try {
        return readlinkSync(`/proc/self/fd/${fd}`);
      } catch {
        return [];
      }
    }).filter((target) => target.startsWith(this.#folder));
  }

  async clear() {
    for (const cleanUp of this.#cleanUps.reverse()) {
      await Promise.resolve().then(cleanUp).catch(ignore);
    }
    if (this.#folder) rmSync(this.#folder, { recursive: true });
  }
}

export interface Row {
  name: string;
  /** The runtimes that have this kind. Default: all. */
  on?: string[];
}

export function sceneTest(name: string, row: Omit<Row, "name">, run: (scene: Scene) => unknown) {
  Deno.test({
    name,
    ignore: !isLinux || row.on?.includes(runtime) === false,
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      const scene = new Scene();
      try {
        await run(scene);
      } finally {
        await scene.clear();
      }
    },
  });
}

/** Notes who listens to `end` now, and gives the check that no more do later and that it is unlocked. */
export function watchForLeftovers(end, face: "readable" | "writable") {
  const events = [
    "error",
    "close",
    "drain",
    "finish",
    "readable",
    "end",
    "data",
    "resume",
    "aborted",
  ];
  // `compression()` adds a listener of its own at the first write.
  const isOurs = (listener) => listener.name !== "onResponseDrain";
  const counts = () => events.map((event) => end.listeners?.(event).filter(isOurs).length ?? 0);
  const before = counts();
  const extra = () => events.filter((_, i) => counts()[i] > before[i]);
  return async () => {
    await until(() => extra().length === 0, "no listener to be left").catch(ignore);
    assertEquals(extra(), []);
    assert(!end.locked && !end[face]?.locked, "Expected no lock to be left");
  };
}
