/** The other end of `checks.ts`. The first byte that it reads says what to do. */
import process from "node:process";
import { setImmediate as turn } from "node:timers/promises";

export async function runPeer({ readable, writable }) {
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const { value } = await reader.read();
  const command = String.fromCharCode(value[0]);
  if (command === "e") {
    await writer.write(value.subarray(1));
    for (let step; !(step = await reader.read()).done;) await writer.write(step.value);
    await writer.close();
  } else if (command === "p") {
    try {
      for (;;) await writer.write(Uint8Array.of(1)), await turn();
    } catch {
      while (!(await reader.read()).done);
    }
  } else if (command === "l") {
    await writer.write(new Uint8Array(900_000));
    await writer.close();
    exit();
  } else {
    await writer.write(Uint8Array.of(33));
    if (command === "x") exit();
    if (command === "t") {
      setTimeout(() => {
        throw new Error("thrown on purpose");
      });
    }
  }
}

/** Ends the worker or thread that calls it. */
export function exit() {
  if (globalThis.close) globalThis.close();
  else process.exit(0);
}
