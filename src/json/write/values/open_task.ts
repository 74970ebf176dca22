/** Writes a source that is given as a function, as in `asBase64(() => fetch(url))`. */
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { checkEmbedded, type Embedding, needsWait } from "./embedding.ts";
import { cancelEmbedding } from "./cancel_unwritten.ts";
import type { Task, TaskRunner } from "./task_runner.ts";

type WriteEmbedding = (embedding: Embedding) => Task | undefined;

/** Calls the function in `embedding.source`, and passes the source that it opens to `write`. */
export function openAndWrite(
  runner: TaskRunner,
  embedding: Embedding,
  write: WriteEmbedding,
): Task {
  const result = (embedding.source as () => unknown)();
  const opening = Promise.resolve(result);
  // If the writer fails while the source is opening, nothing else would cancel that source.
  const cancel = (reason: unknown): void => {
    opening.then((source) => cancelEmbedding({ ...embedding, source }, reason), ignore);
  };
  if (!runner.canWait && needsWait(result)) {
    const error = runner.refuseWait("a source");
    cancel(error);
    throw error;
  }
  runner.cancelOnFailure({ cancel });
  return writeOpened(runner, embedding, isThenable(result) ? opening : result, write);
}

function* writeOpened(
  runner: TaskRunner,
  embedding: Embedding,
  source: unknown,
  write: WriteEmbedding,
): Task {
  // Wait for a promise of `undefined`, not of the source. If the writer fails during a wait, the
  // runner cancels whatever the promise resolves to, and would ignore `preventCancel`.
  if (isThenable(source)) yield runner.waitFor(source.then((opened) => void (source = opened)));
  try {
    checkEmbedded(source, embedding.form);
  } catch (cause) {
    const problem = `The function at ${runner.tokens.where()} opened no source`;
    throw new TypeError(`${problem}. ${(cause as Error).message}`, { cause });
  }
  const prefix = embedding.prefixFor?.(source) ?? embedding.prefix;
  const task = write({ ...embedding, source, prefix });
  if (task) yield task;
  runner.forgetSource();
}
