import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Pipe } from "../../mod.ts";

/** The pipe's rules over a plain array. */
class Model {
  data: number[] = [];
  unpublished: number[] = [];
  examined = 0;
  lent = -1;
  lastMin = 1;
  isFlush = false;
  isClosed = false;
  cancelsRead = false;
  cancelsFlush = false;
  read?: { min: number; orFlush: boolean };
  blocked = 0;
  reads: unknown[] = [];
  writes: boolean[] = [];

  constructor(readonly pause: number, readonly resume: number) {}

  publish() {
    this.data.push(...this.unpublished.splice(0));
    this.serveRead();
  }

  wait() {
    this.blocked++;
    const hasRoom = this.data.length - this.examined < this.pause;
    if (this.cancelsFlush) this.release(true);
    else if (this.blocked === 1 && (hasRoom || this.read)) this.release(false);
    this.cancelsFlush = false;
  }

  release(isCanceled: boolean) {
    for (; this.blocked > 0; this.blocked--) this.writes.push(isCanceled);
  }

  serveRead() {
    const { read, data, isFlush, isClosed, cancelsRead } = this;
    if (!read) return;
    const isNew = data.length > this.examined || isFlush || read.min > this.lastMin ||
      read.min === 0;
    const isReady = (isNew && data.length >= read.min) || (read.orFlush && isFlush);
    if (!isReady && !isClosed && !cancelsRead) return this.release(false);
    this.reads.push([[...data], isFlush, isClosed, cancelsRead]);
    this.lent = data.length;
    this.lastMin = Math.max(read.min, 1);
    this.read = undefined;
    this.isFlush = this.cancelsRead = false;
  }
}

const CALLS = [
  ...["write", "write", "commit", "flush", "read", "read", "advance", "advance"],
  ...["cancelRead", "cancelFlush"],
];

Deno.test("any order of pipe calls matches a simple model", async () => {
  const call = fc.tuple(
    fc.oneof({ weight: 40, arbitrary: fc.constantFrom(...CALLS) }, fc.constant("close")),
    fc.nat(900),
    fc.nat(900),
  );
  const calls = fc.array(call, { maxLength: 80, size: "max" });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 2000 }), calls, async (pause, calls) => {
      const model = new Model(pause, pause >> 2);
      const { writer, reader } = new Pipe({ pauseThreshold: pause, resumeThreshold: pause >> 2 });
      const reads = [], writes = [];
      let next = 0;
      for (const [name, a, b] of calls) {
        const data = Array.from({ length: a }, () => next++ % 251);
        if (name === "read" && !model.read && model.lent < 0) {
          model.read = { min: b % 2 ? a : 1, orFlush: b % 3 === 0 };
          reader.read(model.read).then(({ buffer, isFlush, isCompleted, isCanceled }) =>
            reads.push([[...buffer], isFlush, isCompleted, isCanceled])
          );
          model.serveRead();
        } else if (name === "advance" && model.lent >= 0) {
          const consumed = Math.min(a, model.lent), examined = Math.min(a + b, model.lent);
          reader.advance(consumed, examined);
          model.data.splice(0, consumed);
          model.examined = examined - consumed;
          model.lent = -1;
          if (model.data.length - model.examined <= model.resume) model.release(false);
        } else if (name === "cancelRead") {
          reader.cancelPendingRead();
          model.cancelsRead = true;
          model.serveRead();
        } else if (model.isClosed) {
          continue;
        } else if (name === "write" || name === "flush") {
          const result = name === "write" ? writer.write(new Uint8Array(data)) : writer.flush();
          result.then(({ isCanceled }) => writes.push(isCanceled));
          if (name === "write") model.unpublished.push(...data);
          else model.isFlush = true;
          model.publish();
          model.wait();
        } else if (name === "commit") {
          writer.getBuffer(a).set(data);
          writer.advance(a);
          model.unpublished.push(...data);
        } else if (name === "cancelFlush") {
          writer.cancelPendingFlush();
          model.cancelsFlush ||= model.blocked === 0;
          model.release(true);
        } else if (name === "close") {
          await writer.close();
          model.isClosed = model.isFlush = true;
          model.release(false);
          model.publish();
        }
        await Promise.resolve();
        assertEquals(
          [reads.splice(0), writes.splice(0), writer.unflushedBytes],
          [model.reads.splice(0), model.writes.splice(0), model.unpublished.length],
        );
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
