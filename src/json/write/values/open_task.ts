/** Writing a source that a function opens when its turn comes. */
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { checkEmbedded, type Embedding, needsWait } from "./embedding.ts";
import { releaseEmbedding } from "./release.ts";
import type { Task, TaskRunner } from "./task_runner.ts";

type WriteEmbedding = (embedding: Embedding) => Task | undefined;

/** Calls the function that `embedding` has for a source, and has `write` write what that gives. */
export function openAndWrite(
  runner: TaskRunner,
  embedding: Embedding,
  write: WriteEmbedding,
): Task {
  const result = (embedding.source as () => unknown)();
  const opening = Promise.resolve(result);
  // What opens after a failure has nobody else to stop it.
  const cancel = (reason: unknown): void => {
    opening.then((source) => releaseEmbedding({ ...embedding, source }, reason), ignore);
  };
  if (!runner.canWait && needsWait(result)) {
    const error = runner.refuseWait("a source");
    cancel(error);
    throw error;
  }
  runner.stopOnFailure({ cancel });
  return writeOpened(runner, embedding, isThenable(result) ? opening : result, write);
}

function* writeOpened(
  runner: TaskRunner,
  embedding: Embedding,
  source: unknown,
  write: WriteEmbedding,
): Task {
  // The source is kept from the runner, which would stop a late one in spite of `preventCancel`.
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
