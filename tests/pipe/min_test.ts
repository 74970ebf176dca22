import { assert, assertEquals } from "@std/assert";
import { Pipe, PipeReader } from "../../mod.ts";
import { noise } from "../support/bytes.ts";
import { isSettled, turn } from "../support/probes.ts";

async function* sevenBytesThenSilence() {
  yield noise(7);
  await new Promise(() => {});
}

const LIVE = {
  pipe() {
    const { reader, writer } = new Pipe();
    writer.write(noise(7));
    return reader;
  },
  source: () => PipeReader.from(sevenBytesThenSilence()),
};

for (const [name, open] of Object.entries(LIVE)) {
  Deno.test(`a larger min that is met, or a min of 0, returns at once from a live ${name}`, async () => {
    const reader = open();
    for (const min of [5, 7, 0, 0]) {
      assertEquals((await reader.read({ min })).buffer, noise(7));
      reader.advance(0);
    }
    assert(!await isSettled(reader.read().catch(() => {})));
    reader.cancel();
  });

  Deno.test(`the same min again waits for new bytes from a live ${name}`, async () => {
    const reader = open();
    await reader.read({ min: 5 });
    reader.advance(0);
    assert(!await isSettled(reader.read({ min: 5 }).catch(() => {})));
    reader.cancel();
  });
}

Deno.test("polling with a min of 0 still pulls from the source", async () => {
  const reader = PipeReader.from(sevenBytesThenSilence());
  assertEquals((await reader.read({ min: 0 })).buffer.length, 0);
  reader.advance(0);
  await turn();
  assertEquals((await reader.read({ min: 0 })).buffer, noise(7));
  reader.cancel();
});
