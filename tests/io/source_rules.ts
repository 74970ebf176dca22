/** The rules that every source keeps. A kind of source joins with one row. */
import { assert, assertEquals, assertMatch, assertStrictEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import {
  asBase64,
  asText,
  parseItems,
  parseValue,
  PipeReader,
  stringifyStream,
} from "../../mod.ts";
import { decode, encode, noise, toArray, toBytes } from "../support/bytes.ts";
import { gate, rejection, turn } from "../support/probes.ts";
import {
  ignore,
  type Row,
  type Scene,
  sceneTest,
  standstill,
  until,
  watchForLeftovers,
} from "./scene.ts";

/** A source, and the Node stream that feeds it. */
export interface Fed {
  source: unknown;
  feed: { write(chunk: Uint8Array, done?: () => void): unknown; end(chunk?: Uint8Array): unknown };
  /** Makes the source fail, where it can tell that from an end. */
  fail?(): unknown;
  /** Settles when the feeding side has done all that it does by itself. */
  idle?: Promise<unknown>;
}

export interface SourceRow extends Row {
  /** Whether it gives its content again each time. */
  isRepeatable?: boolean;
  /** One that holds `content`. Default: a fed one that was given it. */
  holding?(content: Uint8Array, scene: Scene): unknown;
  fed?(scene: Scene): Fed | Promise<Fed>;
  /** One that fails at its first read. */
  broken?(scene: Scene): unknown;
  /** Reads it as another library would. */
  consume?(source): Promise<unknown>;
}

/** The row of a kind of file, which `open` opens for reading. */
export function fileRow(name: string, open: (path: string) => unknown, more = {}): SourceRow {
  return {
    name,
    holding(content, scene) {
      const path = scene.path();
      writeFileSync(path, content);
      return open(path);
    },
    async fed(scene) {
      const path = scene.fifo();
      const child = scene.shell('exec cat > "$0"', path);
      return { source: await open(path), feed: child.stdin.on("error", ignore) };
    },
    broken: () => open("/"),
    ...more,
  };
}

const data = noise(1_200_000);
const boom = new Error("boom");

async function readAll(source) {
  return (await PipeReader.from(source).read({ min: 10_000_000 })).buffer;
}

export function testSource(row: SourceRow) {
  const rule = (name: string, run: (scene: Scene) => unknown) =>
    sceneTest(`${row.name}, as a source: ${name}`, row, run);
  const noFile = (scene: Scene) => until(() => !scene.openFiles().length, "no file to be open");
  async function holding(content: Uint8Array, scene: Scene): Promise<Partial<Fed>> {
    if (row.holding) return { source: await row.holding(content, scene) };
    const fed = await row.fed(scene);
    fed.feed.end(content);
    return fed;
  }

  rule("it gives its bytes, and leaves nothing", async (scene) => {
    for (const content of [data, new Uint8Array()]) {
      const { source } = await holding(content, scene);
      const checkLeftovers = watchForLeftovers(source, "readable");
      assertEquals(await readAll(source), content);
      await checkLeftovers();
      await noFile(scene);
    }
  });

  rule("it keeps its content while it waits for its turn", async (scene) => {
    const { source, idle } = await holding(encode("kept"), scene);
    const first = gate();
    const output = toBytes(stringifyStream([first.promise, asText(source)]));
    await idle;
    for (let i = 0; i < 100; i++) await turn();
    first.open(1);
    assertEquals(decode(await output), '[1,"kept"]');
  });

  rule("a second reading is never empty", async (scene) => {
    for (const consume of [readAll, row.consume ?? []].flat()) {
      const { source } = await holding(encode("1 2"), scene);
      await consume(source);
      const again = (async () =>
        await toArray(parseItems(source, "$", { multipleValues: true })))();
      if (row.isRepeatable) assertEquals(await again, [1, 2]);
      else assertMatch((await rejection(again)).message, /already been read/);
    }
  });

  rule("a reader that gives up lets go of it", async (scene) => {
    const { source } = await holding(encode("[1,}" + " ".repeat(300_000)), scene);
    const checkLeftovers = watchForLeftovers(source, "readable");
    assertEquals((await rejection(parseValue(source))).name, "JsonSyntaxError");
    await checkLeftovers();
    await noFile(scene);
  });

  rule("one that is never reached is let go of", async (scene) => {
    const { source } = await holding(encode("unread"), scene);
    const checkLeftovers = watchForLeftovers(source, "readable");
    const output = stringifyStream([Promise.reject(boom), asBase64(source)]);
    assertStrictEquals(await rejection(toBytes(output)), boom);
    await checkLeftovers();
    await noFile(scene);
  });

  if (row.broken) {
    rule("an early failure rejects, though it comes before its turn", async (scene) => {
      const first = gate();
      const made = row.broken(scene);
      const source = made instanceof Promise ? await made : made;
      const output = stringifyStream([first.promise, asBase64(source)]);
      const failure = rejection(toBytes(output));
      for (let i = 0; i < 100; i++) await turn();
      first.open(1);
      assert(await failure instanceof Error);
    });
  }

  if (!row.fed) return;

  rule("a failure rejects a call that waits, or an abort does", async (scene) => {
    for (const how of ["abort", "fail"]) {
      const { source, feed, fail } = await row.fed(scene);
      const checkLeftovers = watchForLeftovers(source, "readable");
      const controller = new AbortController();
      const items = parseItems(source, "$", { multipleValues: true, signal: controller.signal });
      feed.write(encode("[1]\n"));
      assertEquals((await items.next()).value, [1]);
      const failure = rejection(items.next());
      await turn();
      if (how === "fail" && fail) fail();
      else controller.abort(boom);
      assert(await failure instanceof Error);
      feed.end();
      await checkLeftovers();
      await noFile(scene);
    }
  });

  rule("a stalled reader holds it back", async (scene) => {
    const { source, feed } = await row.fed(scene);
    const reader = PipeReader.from(source);
    let sent = 0, isOver = false;
    const send = (error?) =>
      error || isOver || feed.write(Buffer.alloc(65536), (sent += 65536, send));
    send();
    await reader.read();
    await standstill(() => sent, 100e6);
    isOver = true;
    reader.cancel();
  });
}
