/** The rules that every sink keeps. A kind of sink joins with one row. */
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createGunzip } from "node:zlib";
import { asBase64, JsonWriter, PipeWriter } from "../../mod.ts";
import { concat, decode, noise } from "../support/bytes.ts";
import { rejection, turn } from "../support/probes.ts";
import {
  gather,
  ignore,
  type Row,
  type Scene,
  sceneTest,
  standstill,
  until,
  watchForLeftovers,
} from "./scene.ts";

export interface Far {
  sink: unknown;
  /** What the far end has now. */
  bytes?(): Uint8Array;
  /** Whether bytes still have a way to go once the sink has taken them. */
  isRemote?: boolean;
  /** Whether the far end has seen the end, where it can. */
  isEnded?(): boolean;
  /** Settles once a sink that is opened by its first write is open. */
  opened?(): Promise<unknown>;
  /** Makes the sink fail. */
  fail?(): unknown;
}

export interface SinkRow extends Row {
  /** Whether Sluice itself opens it, so that `preventClose` leaves nothing to go on with. */
  isReopened?: boolean;
  working(scene: Scene): Far | Promise<Far>;
  /** One whose far end takes nothing, and that can be made to fail. */
  stalled?(scene: Scene): Far | Promise<Far>;
  /** One that takes no byte. Default: a stalled one that was made to fail. */
  broken?(scene: Scene): unknown;
}

/** The far end of a sink, which is a Node stream. */
export function remote(sink: unknown, stream): Far {
  const far = gather(stream);
  return { sink, bytes: far.bytes, isEnded: () => far.isEnded, isRemote: true };
}

/** Kills a child of Node's, and waits for that. */
export const killer = (child) => () => (child.kill("SIGKILL"), once(child, "exit"));

/** The row of a kind of file, which `open` opens for writing. */
export function fileRow(name: string, open: (path: string) => unknown, more = {}): SinkRow {
  return {
    name,
    async working(scene) {
      const path = scene.path();
      writeFileSync(path, "");
      return { sink: await open(path), bytes: () => new Uint8Array(readFileSync(path)) };
    },
    async stalled(scene) {
      const path = scene.fifo();
      const child = scene.shell('exec 3<>"$0"; echo; exec sleep 600', path);
      await once(child.stdout, "data");
      const opened = () => until(() => scene.openFiles().length > 0, "the file to be open");
      return { sink: await open(path), opened, fail: killer(child) };
    },
    broken: () => open("/dev/full"),
    ...more,
  };
}

/** The row of a Node server's response, behind `middleware`. */
export function responseRow(name: string, middleware?, headers = {}): SinkRow {
  async function exchange(scene: Scene) {
    const { port, handled } = await scene.exchange(middleware);
    const client = request({ host: "127.0.0.1", port, headers, agent: false }).on("error", ignore);
    scene.defer(() => client.destroy());
    client.end();
    const { res } = await handled;
    res.setHeader("content-type", "application/json");
    return { client, res };
  }
  return {
    name,
    async working(scene) {
      const { client, res } = await exchange(scene);
      let far;
      client.on("response", (answer) => {
        assertEquals(answer.headers["content-encoding"], headers["accept-encoding"]);
        answer.on("error", ignore);
        far = gather(headers["accept-encoding"] ? answer.pipe(createGunzip()) : answer);
      });
      const bytes = () => far?.bytes() ?? new Uint8Array();
      return { sink: res, bytes, isEnded: () => far?.isEnded, isRemote: true };
    },
    async stalled(scene) {
      const { client, res } = await exchange(scene);
      client.on("response", (answer) => answer.on("error", ignore));
      return { sink: res, fail: () => (client.destroy(), once(res, "close")) };
    },
  };
}

const data = noise(300_000);
const boom = new Error("boom");

async function expectBytes(far: Far, expected: Uint8Array) {
  if (far.isRemote) await until(() => far.bytes().length >= expected.length, "the bytes to arrive");
  assertEquals(far.bytes(), expected);
}

/** Writes a value that has no end, and no pattern to compress. */
function writeEndlessly(sink: unknown, options = {}) {
  const probe = { bytes: 0, isStopped: false };
  function* endless() {
    try {
      for (;; probe.bytes += data.length) yield data;
    } finally {
      probe.isStopped = true;
    }
  }
  const failure = rejection(new JsonWriter(sink, options).write(asBase64(endless())));
  return Object.assign(probe, { failure });
}

export function testSink(row: SinkRow) {
  const rule = (name: string, run: (scene: Scene) => unknown) =>
    sceneTest(`${row.name}, as a sink: ${name}`, row, run);
  const noFile = (scene: Scene) => until(() => !scene.openFiles().length, "no file to be open");

  rule("flush and close deliver, and close ends it and leaves nothing", async (scene) => {
    const far = await row.working(scene);
    const checkLeftovers = watchForLeftovers(far.sink, "writable");
    const writer = PipeWriter.to(far.sink);
    await writer.write(data.subarray(0, 5));
    await writer.flush();
    await expectBytes(far, data.subarray(0, 5));
    await writer.write(data.subarray(5, -3));
    await writer.write(data.subarray(-3));
    await writer.close();
    await expectBytes(far, data);
    await until(() => far.isEnded?.() !== false, "the end to arrive");
    await checkLeftovers();
    await noFile(scene);
  });

  rule("with preventClose, close delivers and the next writer goes on", async (scene) => {
    const far = await row.working(scene);
    const checkLeftovers = watchForLeftovers(far.sink, "writable");
    const json = new JsonWriter(far.sink, { preventClose: true });
    await json.write({ a: 1 });
    await json.close();
    const first = new TextEncoder().encode('{"a":1}');
    await expectBytes(far, first);
    await checkLeftovers();
    if (row.isReopened) return await noFile(scene);
    assert(!far.isEnded?.());
    for (const preventClose of [true, false]) {
      const writer = PipeWriter.to(far.sink, { preventClose });
      await writer.write(data);
      await writer.close();
      await expectBytes(far, concat(preventClose ? [first, data] : [first, data, data]));
    }
  });

  rule("what was flushed outlives an abort", async (scene) => {
    const far = await row.working(scene);
    const checkLeftovers = watchForLeftovers(far.sink, "writable");
    const json = new JsonWriter(far.sink, { multipleValues: true });
    for (let i = 0; i < 100; i++) json.value({ i });
    await json.flush();
    const lines = () => decode(far.bytes()).match(/{"i":\d+}/g)?.length;
    // A peer that is cut off may drop what it has not handed on.
    if (far.isRemote) await until(() => lines() === 100, "the lines to arrive");
    json.abort(boom);
    await checkLeftovers();
    await noFile(scene);
    assertEquals(lines(), 100);
  });

  for (const preventClose of [false, true]) {
    rule(`an early failure rejects, with preventClose ${preventClose}`, async (scene) => {
      const far = row.broken ? { sink: await row.broken(scene) } : await row.stalled(scene);
      await far.fail?.();
      const json = new JsonWriter(far.sink, { preventClose });
      // A socket learns of its peer's end only from a write.
      const value = row.broken ? [1] : asBase64(Array(60).fill(data));
      assert(await rejection(json.write(value).then(() => json.close())) instanceof Error);
      for (let i = 0; i < 100; i++) await turn();
    });
  }

  if (!row.stalled) return;

  rule("a late failure rejects, and stops the source", async (scene) => {
    const far = await row.stalled(scene);
    const checkLeftovers = watchForLeftovers(far.sink, "writable");
    const source = writeEndlessly(far.sink);
    await far.opened?.();
    await standstill(() => source.bytes, 100e6);
    await far.fail();
    assert(await source.failure instanceof Error);
    await until(() => source.isStopped, "the source to be stopped");
    await checkLeftovers();
    await noFile(scene);
  });

  rule("a stall holds the source back, and an abort ends the blocked call", async (scene) => {
    const far = await row.stalled(scene);
    const controller = new AbortController();
    const source = writeEndlessly(far.sink, { signal: controller.signal });
    await far.opened?.();
    await standstill(() => source.bytes, 100e6);
    controller.abort(boom);
    assertStrictEquals(await source.failure, boom);
    await until(() => source.isStopped, "the source to be stopped");
    assert(!far.sink.locked && !far.sink.writable?.locked);
    await far.fail();
    await noFile(scene);
  });
}
